import { susieSs } from '@locusmesh/finemap';
import { readSquareMatrixFor, readVector, shrinkSquareMatrix } from '@locusmesh/formats';
import type { Handler } from '@locusmesh/runtime';
import { partOf, pick } from '../locus';
import { commonVariants, readOptionalVector, readSusieOptions, reportFit } from './common';

export const handler: Handler<'finemap susie-ss'> = {
  async run(request, context) {
    const xty = await readVector(request.xty, 'Xty');
    const kept = await commonVariants(request.filter, xty, context);
    const locus = partOf(xty, kept);
    const fit = susieSs({
      ...request,
      ...request.check,
      ...(await readSusieOptions(request, locus, context)),
      xty: pick(xty.values, kept),
      xtx: shrinkSquareMatrix(await readSquareMatrixFor(xty, request.xtx), kept),
      xColmeans: await readOptionalVector(locus, request.xColmeans, 'X_colmeans'),
    });
    return { fit: await reportFit(fit, locus, request.files, context) };
  },
};
