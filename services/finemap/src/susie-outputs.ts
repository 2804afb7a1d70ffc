import { writeFileSync } from 'node:fs';
import type { SusieSummary } from '@locusmesh/contracts';
import type { SusieFit } from '@locusmesh/finemap';
import { writeColumns, writeRows } from '@locusmesh/formats';
import { pipPlot } from '@locusmesh/report';
import type { Context } from '@locusmesh/runtime';

const EFFECT_TABLES = { alpha: 'alpha.tsv', mu: 'mu.tsv', mu2: 'mu2.tsv', lbfVariable: 'lbf_variable.tsv' } as const;

const effectName = (effect: number): string => `L${effect + 1}`;

function writeSets({ sets, effects, pip }: SusieFit, ids: string[], context: Context): void {
  const header = [
    'cs',
    'variant',
    'alpha',
    'pip',
    'coverage',
    'min_abs_corr',
    'mean_abs_corr',
    'median_abs_corr',
    'lbf',
  ];
  const rows = sets.flatMap(({ effect, members, coverage, minAbsCorr, meanAbsCorr, medianAbsCorr }) => {
    const { alpha, lbf } = effects[effect];
    return members.map((j) => [
      effectName(effect),
      ids[j],
      alpha[j],
      pip[j],
      coverage,
      minAbsCorr,
      meanAbsCorr,
      medianAbsCorr,
      lbf,
    ]);
  });
  writeRows(context.output('credible_sets.tsv'), header, rows);
}

/** Writes the tables that every kind of SuSiE fit has, passes on its warnings, and returns its summary. */
export function writeSusieOutputs(fit: SusieFit, ids: string[], context: Context): SusieSummary {
  const { effects, sets, pip, coef } = fit;
  for (const warning of fit.warnings) context.warn(warning);
  const cs = Array<string | undefined>(ids.length);
  for (const { effect, members } of sets) for (const j of members) cs[j] ??= effectName(effect);
  writeColumns(context.output('variants.tsv'), { variant: ids, pip, coef, cs });
  writeSets(fit, ids, context);
  const plotted = sets.map(({ effect, members }) => ({ name: effectName(effect), members }));
  writeFileSync(context.output('pip.svg'), pipPlot({ ids, pip, sets: plotted }));
  const variant = effects[0].alpha.length > ids.length ? [...ids, 'null'] : ids;
  for (const [key, name] of Object.entries(EFFECT_TABLES)) {
    const columns = effects.map((effect, l): [string, Float64Array] => [
      effectName(l),
      effect[key as keyof typeof EFFECT_TABLES],
    ]);
    writeColumns(context.output(name), [['variant', variant], ...columns]);
  }
  return {
    p: ids.length,
    l: effects.length,
    elbo: fit.elbo,
    elboTrace: fit.elboTrace,
    niter: fit.elboTrace.length,
    converged: fit.converged,
    sigma2: fit.residualVariance,
    v: effects.map(({ priorVariance }) => priorVariance),
    lbf: effects.map(({ lbf }) => lbf),
    nCs: sets.length,
    sets: sets.map(({ effect, members, coverage, minAbsCorr }) => ({
      cs: effectName(effect),
      variants: members.map((j) => ids[j]),
      pips: members.map((j) => pip[j]),
      coverage,
      minAbsCorr,
    })),
  };
}
