import type { CtwasIndividualOptionsDefaults } from '@locusmesh/contracts/defaults';
import { Code, LocusmeshError, badInput, quote } from '@locusmesh/errors';
import { kernelVector, maximum, withKernelScope } from '@locusmesh/math';
import { type Priors, probabilityOfSingleEffect } from '../ctwas';
import { type Marginals, type Phenotype, countsOf, fitOneEffect, standardised } from './marginals';

export const GROUPS = ['gene', 'SNP'];

export interface IndividualOptions extends CtwasIndividualOptionsDefaults {
  /** By group: `gene` and `SNP`. */
  groupPrior?: Record<string, number>;
  groupPriorVar?: Record<string, number>;
  maxSnpRegion?: number;
}

/** For genes and then variants. The prior of variants is that of all of them, whatever the thinning. */
export interface IndividualPriors extends Priors {
  trace: (Priors & { stage: number; iteration: number })[];
  regionsUsed: number;
}

const STARTING_SHARE = 0.2;

function givenValues(flag: string, given: Record<string, number> = {}, isNeeded: boolean): number[] | undefined {
  if (!Object.keys(given).length && !isNeeded) return undefined;
  return GROUPS.map((group) => {
    const name = Object.keys(given).find((key) => key.toLowerCase() === group.toLowerCase());
    if (name !== undefined) return given[name];
    const why = isNeeded ? ', since it is not estimated' : '';
    throw badInput('MISSING_OPTION', `${flag} needs a value for ${quote(group)}${why}, as in gene=0.05,SNP=0.001.`);
  });
}

/** The starting values. It refuses options that lack one that they need. */
export function givenPriors(options: IndividualOptions): Partial<Priors> {
  const takesNoStep = options.niter1 + options.niter2 === 0;
  const prior = givenValues('--group-prior', options.groupPrior, takesNoStep || !options.estimateGroupPrior);
  if (prior && prior[1] >= options.thin) throw badInput('BAD_OPTION', 'The prior of SNP must be below --thin.');
  const variance = givenValues(
    '--group-prior-var',
    options.groupPriorVar,
    takesNoStep || !options.estimateGroupPriorVar,
  );
  return { prior, variance };
}

const cannotEstimate = (message: string): LocusmeshError =>
  new LocusmeshError(Code.FailedPrecondition, 'PRIORS_NOT_ESTIMABLE', { message });

/** A fixed number of plain EM steps, before and after the filter. `thinned` holds only the variants left by thinning. */
export function estimateIndividualPriors(
  thinned: Marginals[],
  phenotype: Phenotype,
  options: IndividualOptions,
): IndividualPriors {
  const { thin, estimateGroupPrior, estimateGroupPriorVar, useNullWeight } = options;
  const given = givenPriors(options);
  const n = phenotype.y.length;
  let prior = given.prior && [given.prior[0], given.prior[1] / thin];
  let variance = given.variance ?? GROUPS.map(() => (STARTING_SHARE * phenotype.yty) / (n - 1));
  const reported = (): Priors => ({ prior: [prior?.[0] ?? NaN, (prior?.[1] ?? NaN) * thin], variance });
  const trace: IndividualPriors['trace'] = [];
  if (!estimateGroupPrior && !estimateGroupPriorVar) return { ...reported(), trace, regionsUsed: 0 };

  const priorIn = ({ xty }: Marginals): number[] => prior ?? GROUPS.map(() => 1 / xty.length);
  const runStage = (stage: number, steps: number, regions: Marginals[], problem: (group: string) => string): void => {
    const sizes = GROUPS.map((_, k) => regions.reduce((total, region) => total + countsOf(region)[k], 0));
    if (steps && sizes.includes(0)) throw cannotEstimate(problem(GROUPS[sizes.indexOf(0)]));
    const scratch = kernelVector(1 + maximum([0, ...regions.map(({ xty }) => xty.length)]));
    for (let iteration = 1; iteration <= steps; iteration++) {
      const fits = regions.map((region) =>
        fitOneEffect(region, phenotype, { prior: priorIn(region), variance }, { useNullWeight, scratch }),
      );
      const totalOf = (key: 'mass' | 'moment', k: number): number =>
        fits.reduce((total, fit) => total + fit[key][k], 0);
      if (estimateGroupPrior) prior = sizes.map((size, k) => totalOf('mass', k) / size);
      if (estimateGroupPriorVar) variance = sizes.map((_, k) => totalOf('moment', k) / totalOf('mass', k));
      const collapsed = GROUPS.find((_, k) => !(variance[k] > 0 && (prior?.[k] ?? 1) > 0));
      if (collapsed)
        throw cannotEstimate(`The prior of ${collapsed} collapsed to 0; use more regions, or give the priors.`);
      trace.push({ stage, iteration, ...reported() });
    }
  };
  return withKernelScope(() => {
    const filled = thinned.filter(({ xty }) => xty.length);
    const all = options.standardize ? filled.map((region) => standardised(region, n)) : filled;
    runStage(1, options.niter1, all, (group) => `No region holds a ${group}, so its prior cannot be estimated.`);
    const kept = all.filter(
      (region) => probabilityOfSingleEffect(priorIn(region), countsOf(region)) > options.probSingle,
    );
    runStage(
      2,
      options.niter2,
      kept,
      (group) => `No region with a ${group} passes --prob-single ${options.probSingle}; lower it, or use more regions.`,
    );
    return { ...reported(), trace, regionsUsed: kept.length };
  });
}
