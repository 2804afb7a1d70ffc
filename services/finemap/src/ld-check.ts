import { writeFileSync } from 'node:fs';
import type { LdCheckRequest } from '@locusmesh/contracts';
import { plural } from '@locusmesh/errors';
import { type LdCheckInput, ldCheck } from '@locusmesh/finemap';
import { readSquareMatrixFor, readVector, writeColumns } from '@locusmesh/formats';
import { correlate } from '@locusmesh/genetics/ld';
import { requireMemory } from '@locusmesh/math';
import { ldCheckPlot } from '@locusmesh/report/finemap';
import type { Context, Handler } from '@locusmesh/runtime';
import { pick, requireOneLd } from './locus';

const SHOWN_VARIANTS = 10;
/** Above this s, the others say so little about a z-score that a flip goes unseen. */
const BLIND_S = 0.5;

type Scores = Pick<LdCheckInput, 'z' | 'ld'> & { ids: readonly string[] };

async function onMatrix(z: string, ld: string): Promise<Scores> {
  const variants = await readVector(z, 'z');
  return { ids: variants.ids, z: variants.values, ld: await readSquareMatrixFor(variants, ld) };
}

async function onPanel(request: LdCheckRequest, context: Context): Promise<Scores> {
  const { matchToPanel } = await import('./panel/match-to-panel');
  const { locus, values, genotypes } = await matchToPanel({ path: request.z, column: 'z' }, request, context);
  const order = values.length;
  requireMemory({
    what: `The LD of ${plural(order, 'variant')}`,
    kernelBytes: 8 * order ** 2,
    remedy: 'check a smaller --region',
  });
  const data = new Float64Array(order ** 2);
  correlate(genotypes, data);
  return { ids: locus.ids, z: values, ld: { rows: order, columns: order, data } };
}

function verdictOn(flagged: string[], s: number): string {
  const shown = flagged.slice(0, SHOWN_VARIANTS).join(', ') + (flagged.length > SHOWN_VARIANTS ? ', …' : '.');
  if (flagged.length) return `The alleles of ${plural(flagged.length, 'variant')} seem flipped: ${shown}`;
  if (s <= BLIND_S) return 'No allele seems flipped.';
  return 'They disagree too widely for a flip to stand out: many alleles may be swapped, or the LD may be of other variants or people.';
}

export const handler: Handler<'finemap ld-check'> = {
  async run(request, context) {
    requireOneLd(request);
    const { ids, z, ld } = await (request.ld ? onMatrix(request.z, request.ld) : onPanel(request, context));
    const check = ldCheck({ ...request, z, ld });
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
    context.headline(`s is ${check.s.toPrecision(3)}; it is near 0 where the z-scores and the LD agree.`);
    context.headline(verdictOn(flagged, check.s));
    return { s: check.s, nFlagged: flagged.length, flagged };
  },
};
