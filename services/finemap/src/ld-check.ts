import { writeFileSync } from 'node:fs';
import { plural } from '@locusmesh/errors';
import { ldCheck } from '@locusmesh/finemap';
import { readSquareMatrixFor, readVector, writeColumns } from '@locusmesh/formats';
import { ldCheckPlot } from '@locusmesh/report/finemap';
import type { Handler } from '@locusmesh/runtime';
import { pick } from './locus';

const SHOWN_VARIANTS = 10;

export const handler: Handler<'finemap ld-check'> = {
  async run(request, context) {
    const variants = await readVector(request.z, 'z');
    const { ids } = variants;
    const check = ldCheck({ ...request, z: variants.values, ld: await readSquareMatrixFor(variants, request.ld) });
    for (const warning of check.warnings) context.warn(warning);
    const isFlagged = new Uint8Array(ids.length);
    for (const j of check.flagged) isFlagged[j] = 1;
    writeColumns(context.output('variants.tsv'), {
      variant: ids,
      z: check.z,
      condmean: check.condMean,
      condvar: check.condVar,
      z_std_diff: check.zStdDiff,
      log_lr: check.logLr,
      flagged: isFlagged,
    });
    writeFileSync(context.output('ld_check.svg'), ldCheckPlot({ ids, ...check }));
    const flagged = pick(ids, check.flagged);
    const shown = flagged.slice(0, SHOWN_VARIANTS).join(', ') + (flagged.length > SHOWN_VARIANTS ? ', …' : '.');
    context.headline(`s is ${check.s.toPrecision(3)}; it is near 0 where the z-scores and the LD agree.`);
    context.headline(
      flagged.length
        ? `The alleles of ${plural(flagged.length, 'variant')} seem flipped: ${shown}`
        : 'No allele seems flipped.',
    );
    return { s: check.s, nFlagged: flagged.length, flagged };
  },
};
