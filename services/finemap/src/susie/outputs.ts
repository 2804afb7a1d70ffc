import { writeFileSync } from 'node:fs';
import type { DroppedSet as DroppedSummary, SusieSummary } from '@locusmesh/contracts';
import type { DroppedSet, SusieFit } from '@locusmesh/finemap';
import { effectName } from '@locusmesh/finemap/susie';
import { type Cell, TableWriter, writeColumns, writeRows } from '@locusmesh/formats';
import { pipPlot } from '@locusmesh/report';
import type { Locus, OutputPath } from '../locus';

/** Any kind of fit. */
export type AnyFit = SusieFit & { intercept?: number; z?: Float64Array; xtxr?: Float64Array };

const EFFECT_TABLES = [
  ['alpha', 'alpha.tsv'],
  ['mu', 'mu.tsv'],
  ['mu2', 'mu2.tsv'],
  ['lbfVariable', 'lbf_variable.tsv'],
] as const;
const SET_COLUMNS = 'cs variant alpha pip coverage min_abs_corr mean_abs_corr median_abs_corr lbf'.split(' ');
export const NULL_ROW = 'null';
export const SUSIE_FORMAT_VERSION = 1;

function writeVariants({ sets, pip, coef, z }: AnyFit, { ids, sites }: Locus, output: OutputPath): void {
  const cs = Array<string | undefined>(ids.length);
  for (const { effect, members } of sets) for (const j of members) cs[j] ??= effectName(effect);
  const placed = sites && {
    chrom: sites.map(({ chrom }) => chrom),
    pos: sites.map(({ pos }) => pos),
    effect_allele: sites.map(({ effectAllele }) => effectAllele),
    other_allele: sites.map(({ otherAllele }) => otherAllele),
  };
  writeColumns(output('variants.tsv'), { variant: ids, pip, coef, cs, ...(z && { z }), ...placed });
}

function writeSets({ sets, effects, pip }: SusieFit, ids: string[], output: OutputPath): void {
  const rows = sets.flatMap(({ effect, members, coverage, minAbsCorr, meanAbsCorr, medianAbsCorr }) => {
    const { alpha, lbf } = effects[effect];
    const ofSet = [coverage, minAbsCorr, meanAbsCorr, medianAbsCorr, lbf];
    return members.map((j) => [effectName(effect), ids[j], alpha[j], pip[j], ...ofSet]);
  });
  writeRows(output('credible_sets.tsv'), SET_COLUMNS, rows);
}

function writeTrace({ trace, effects }: SusieFit, rowNames: string[], output: OutputPath): void {
  const rows = trace.flatMap(({ effects, residualVariance }, sweep) =>
    effects.map(({ alpha, priorVariance }, l): Cell[] => {
      const largest = alpha.reduce((most, share) => Math.max(most, share));
      return [sweep + 1, effectName(l), priorVariance, residualVariance, largest];
    }),
  );
  writeRows(output('trace.tsv'), ['iteration', 'effect', 'V', 'sigma2', 'max_alpha'], rows);
  const header = ['iteration', 'variant', ...effects.map((_, l) => effectName(l))];
  const writer = new TableWriter(output('trace_alpha.tsv'), header);
  for (const [sweep, state] of trace.entries()) {
    for (const [j, name] of rowNames.entries())
      writer.row([sweep + 1, name, ...state.effects.map(({ alpha }) => alpha[j])]);
  }
  writer.close();
}

function describeDropped({ effect, reason, size, lead, weakPair }: DroppedSet, rowNames: string[]): DroppedSummary {
  const pair = weakPair?.variants.map((j) => rowNames[j]).join(' and ');
  const details = {
    impure: `${pair} have |r| = ${weakPair?.absCorr.toPrecision(3)}, which is below --min-abs-corr.`,
    duplicate: 'An earlier effect has the same set.',
    null: 'The set holds the null row, so the effect may be on no variant.',
  };
  return { cs: effectName(effect), reason, detail: details[reason], size, leadVariant: rowNames[lead] };
}

function summarise(fit: AnyFit, rowNames: string[]): SusieSummary {
  const { effects, sets, pip } = fit;
  return {
    formatVersion: SUSIE_FORMAT_VERSION,
    p: pip.length,
    l: effects.length,
    elbo: fit.elbo,
    elboTrace: fit.elboTrace,
    niter: fit.elboTrace.length,
    converged: fit.converged,
    sigma2: fit.residualVariance,
    intercept: fit.intercept,
    v: effects.map(({ priorVariance }) => priorVariance),
    lbf: effects.map(({ lbf }) => lbf),
    nCs: sets.length,
    sets: sets.map(({ effect, members, coverage, minAbsCorr }) => ({
      cs: effectName(effect),
      variants: members.map((j) => rowNames[j]),
      pips: members.map((j) => pip[j]),
      coverage,
      minAbsCorr,
    })),
    droppedSets: fit.droppedSets.map((set) => describeDropped(set, rowNames)),
  };
}

/** Writes the tables and the plot of a fit, and returns its summary. */
export function writeSusieOutputs(fit: AnyFit, locus: Locus, output: OutputPath): SusieSummary {
  const { ids } = locus;
  const { effects, pip, xtxr } = fit;
  const rowNames = effects[0].alpha.length > ids.length ? [...ids, NULL_ROW] : ids;
  writeVariants(fit, locus, output);
  writeSets(fit, ids, output);
  for (const [key, name] of EFFECT_TABLES) {
    const columns = effects.map((effect, l): [string, Float64Array] => [effectName(l), effect[key]]);
    writeColumns(output(name), [['variant', rowNames], ...columns]);
  }
  if (xtxr) writeColumns(output('XtXr.tsv'), { variant: ids, XtXr: xtxr });
  if (fit.trace.length) writeTrace(fit, rowNames, output);
  const sets = fit.sets.map(({ effect, members }) => ({ name: effectName(effect), members }));
  writeFileSync(output('pip.svg'), pipPlot({ ids, pip, sets, positions: locus.sites?.map(({ pos }) => pos) }));
  return summarise(fit, rowNames);
}
