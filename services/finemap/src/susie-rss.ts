import { badInput } from '@locusmesh/errors';
import { susieRss } from '@locusmesh/finemap';
import { readSquareMatrixFor, readVector, readVectorFor } from '@locusmesh/formats';
import type { Handler } from '@locusmesh/runtime';
import { writeSusieOutputs } from './susie-outputs';

export const handler: Handler<'finemap susie-rss'> = {
  async run(request, context) {
    const source = request.z ?? request.bhat;
    if (source === undefined) throw badInput('MISSING_OPTION', 'Give either --z, or --bhat with --shat.');
    const variants = await readVector(source, request.z ? 'z' : 'bhat');
    const column = (path: string | undefined, name: string): Promise<Float64Array> | undefined =>
      path === undefined ? undefined : readVectorFor(variants, path, name);
    const fit = susieRss({
      ...request,
      ...request.options,
      L: request.options.l,
      z: request.z ? variants.values : undefined,
      bhat: await column(request.bhat, 'bhat'),
      shat: await column(request.shat, 'shat'),
      priorWeights: await column(request.priorWeights, 'prior_weights'),
      ld: await readSquareMatrixFor(variants, request.ld),
      onSweep: (sweep) => context.progress('Fitting, sweep', sweep),
    });
    return { fit: writeSusieOutputs(fit, variants.ids, context) };
  },
};
