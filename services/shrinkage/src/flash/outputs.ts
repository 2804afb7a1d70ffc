import { writeFileSync } from 'node:fs';
import type { FlashSummary } from '@locusmesh/contracts';
import { plural } from '@locusmesh/errors';
import { type Cell, type LabelledMatrix, writeColumns, writeMatrix, writeRows } from '@locusmesh/formats';
import type { Context } from '@locusmesh/runtime';
import type { FlashFit, FlashSide } from '@locusmesh/shrinkage/flash';
import { FORMAT_VERSION, priorMessage } from '../normal-means/priors';

/** A later run starts from the moments, and takes variances from their differences. */
const MOMENT_DIGITS = 12;

const factorName = (k: number): string => `k${k + 1}`;

function writeResidualSd(context: Context, { varType, rowSd, columnSd }: FlashFit, data: LabelledMatrix): void {
  if (varType === 'zero') return;
  const rowsOf = (ids: string[], sds: Float64Array | undefined, margin: string): Cell[][] =>
    Array.from(sds ?? [], (sd, i) => (varType === 'kronecker' ? [ids[i], sd, margin] : [ids[i], sd]));
  const rows =
    varType === 'constant'
      ? [['all', columnSd?.[0]]]
      : rowsOf(data.ids, rowSd, 'row').concat(rowsOf(data.columnNames, columnSd, 'column'));
  writeRows(context.output('residual_sd.tsv'), ['id', 'sd', ...(varType === 'kronecker' ? ['margin'] : [])], rows);
}

function writeMoments(context: Context, side: 'l' | 'f', ids: string[], factors: FlashSide[]): void {
  const files = { mean: `${side}_mean.tsv`, secondMoment: `${side}_second_moment.tsv` };
  for (const moment of ['mean', 'secondMoment'] as const) {
    const columns = Object.fromEntries(factors.map((factor, k) => [factorName(k), factor[moment]]));
    writeColumns(context.output(files[moment]), { id: ids, ...columns }, { digits: MOMENT_DIGITS });
  }
}

export async function reportFit(
  fit: FlashFit,
  data: LabelledMatrix,
  plots: boolean,
  context: Context,
): Promise<FlashSummary> {
  const { ids, columnNames } = data;
  const { objective, nfactors, varType, iterations, converged, d, pve, l, f } = fit;
  for (const warning of fit.warnings) context.warn(warning);
  const byFactor = { corner: 'id', columnNames: d.map((_, k) => factorName(k)) };
  writeMatrix(context.output('fitted.tsv'), { corner: 'id', ids, columnNames }, fit.fitted);
  writeMatrix(context.output('loadings.tsv'), { ...byFactor, ids }, fit.loadings);
  writeMatrix(context.output('factors.tsv'), { ...byFactor, ids: columnNames }, fit.factors);
  writeColumns(context.output('components.tsv'), { k: d.map((_, k) => k + 1), d, pve });
  writeResidualSd(context, fit, data);
  writeMoments(context, 'l', ids, l);
  writeMoments(context, 'f', columnNames, f);
  if (plots && nfactors > 0) {
    const { factorPlot } = await import('@locusmesh/report/shrinkage');
    writeFileSync(context.output('factors.svg'), factorPlot({ columnNames, factors: fit.factors, pve }));
  }
  context.headline(`The fit has ${plural(nfactors, 'factor')}, and an objective of ${objective.toFixed(2)}.`);
  return {
    formatVersion: FORMAT_VERSION,
    objective,
    nfactors,
    varType,
    iterations,
    converged,
    klL: l.map(({ kl }) => kl),
    klF: f.map(({ kl }) => kl),
    gL: l.map(({ g }) => priorMessage(g)),
    gF: f.map(({ g }) => priorMessage(g)),
  };
}
