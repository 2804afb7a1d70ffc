import { trendfilter } from '@locusmesh/finemap';
import { readVector, writeColumns } from '@locusmesh/formats';
import type { Handler } from '@locusmesh/runtime';
import { pick } from '../locus';
import { readSusieOptions, reportFit } from './common';

export const handler: Handler<'finemap trendfilter'> = {
  async run(request, context) {
    const points = await readVector(request.y, 'y');
    const options = await readSusieOptions(request, points, context);
    const fit = trendfilter({ ...request, ...request.trait, ...options, y: points.values });
    writeColumns(context.output('fitted.tsv'), { id: pick(points.ids, fit.samples), fitted: fit.fitted });
    return { fit: await reportFit(fit, points, request.files, context) };
  },
};
