import type { CtwasOptionsDefaults } from '@locusmesh/contracts/defaults';
import { Code, LocusmeshError, badInput, plural, quote } from '@locusmesh/errors';
import { kernelVector, maximum, sum, withKernelScope } from '@locusmesh/math';
import { AcceleratedEm, type EmState, type EmUpdate, emMap, priorIn } from './em';
import {
  type Group,
  type Priors,
  type RegionScores,
  SNP,
  groupName,
  isLargeEnough,
  valuesByGroup,
  varianceKeys,
} from './groups';
import { SingleEffectRegion, probabilityOfSingleEffect } from './single-effect';
import { thinnedPlaces } from './thinning';

export interface PriorOptions extends CtwasOptionsDefaults {
  /** By group: `SNP`, or `context|type`. */
  initGroupPrior?: Record<string, number>;
  initGroupPriorVar?: Record<string, number>;
  onStep?: (step: number) => void;
}

/** The priors at the start of the second stage or after one of its steps, and their log likelihood. */
export interface EmStep extends Priors {
  loglik: number;
}

export interface PriorEstimate extends Priors {
  /** Each group's members in all regions. */
  sizes: number[];
  /** For each region, after the first stage. NaN for one that took no part. */
  pSingleEffect: number[];
  regionsUsed: number;
  /** Empty if nothing was estimated. */
  trace: EmStep[];
  converged: boolean;
  warnings: string[];
}

const STARTING_VARIANCE = 50;
/** A group that expects fewer causal members than this in the whole genome gives every one of them a PIP near 0. */
const COLLAPSED = 0.01;

const cannotEstimate = (cause: string): LocusmeshError =>
  new LocusmeshError(Code.FailedPrecondition, 'PRIORS_NOT_ESTIMABLE', {
    message: `${cause}, or give the priors with --niter 0, --init-group-prior and --init-group-prior-var.`,
  });

function thinned(regions: RegionScores[], share: number, seed: number): RegionScores[] {
  const kept = thinnedPlaces(
    regions.map(({ chrom, variantZ }) => ({ chrom, count: variantZ.length })),
    share,
    seed,
  );
  return regions.map((region, i) => ({ ...region, variantZ: Float64Array.from(kept[i], (j) => region.variantZ[j]) }));
}

function sizesOf(regions: RegionScores[], groups: Group[]): number[] {
  const sizes = groups.map(() => 0);
  for (const { genes } of regions) for (const { group } of genes) sizes[group]++;
  return [...sizes, sum(regions.map(({ variantZ }) => variantZ.length))];
}

const scaleVariants = (values: number[], factor: number): number[] =>
  values.with(-1, values[values.length - 1] * factor);

function requireEveryGroup(regions: SingleEffectRegion[], names: string[], which: string, advice: string): void {
  const absent = names.find((_, k) => !regions.some(({ counts }) => counts[k]));
  if (absent === undefined) return;
  const cause = regions.length
    ? `No region ${which} holds a member of ${quote(absent)}`
    : `There is no region ${which}`;
  throw cannotEstimate(`${cause}, so the priors cannot be estimated. ${advice}`);
}

function prefit(map: (state: EmState) => EmUpdate, start: EmState, { niterPrefit, emTol }: PriorOptions): EmState {
  let [state, before] = [start, NaN];
  for (let step = 0; step < niterPrefit; step++) {
    const { next, loglik } = map(state);
    state = next;
    if (Math.abs(loglik - before) < emTol) break;
    before = loglik;
  }
  return state;
}

function converge(map: (state: EmState) => EmUpdate, start: EmState, options: PriorOptions): [EmStep[], boolean] {
  const em = new AcceleratedEm(map, options.nullMethod === 'ctwas');
  let priors = start.prior ? { ...start, prior: start.prior } : map(start).next;
  let update = map(priors);
  const trace = [{ ...priors, loglik: update.loglik }];
  while (trace.length <= options.niter) {
    const before = update.loglik;
    priors = em.advance(priors, update);
    update = map(priors);
    trace.push({ ...priors, loglik: update.loglik });
    options.onStep?.(trace.length - 1);
    if (!(Math.abs(update.loglik - before) >= options.emTol)) return [trace, true];
  }
  return [trace, false];
}

function checkCollapse({ prior, variance, loglik }: EmStep, sizes: number[], names: string[], used: number): string[] {
  const basis = `on ${plural(used, 'region')}`;
  if (![...prior, ...variance, loglik].every(Number.isFinite))
    throw cannotEstimate(`The priors collapsed ${basis}. Use the whole genome`);
  const collapsed = names.filter((_, k) => prior[k] * sizes[k] < COLLAPSED || variance[k] < COLLAPSED);
  if (names.slice(0, -1).every((name) => collapsed.includes(name)))
    throw cannotEstimate(
      `The prior of genes collapsed to 0 ${basis}, which hold too little signal. Use the whole genome`,
    );
  return collapsed.map(
    (name) =>
      `The prior of ${quote(name)} collapsed to 0 ${basis}, so none of its members can get a high PIP. It needs more regions, or a GWAS with more signal.`,
  );
}

/** Learns each group's prior from the whole genome, by EM on the regions that are likely to hold at most one effect. */
export function estimatePriors(all: RegionScores[], groups: Group[], options: PriorOptions): PriorEstimate {
  const { thin, nullMethod, groupPriorVarStructure: structure } = options;
  const prior = valuesByGroup('--init-group-prior', options.initGroupPrior, groups);
  const variance = valuesByGroup('--init-group-prior-var', options.initGroupPriorVar, groups);
  if (options.niter === 0) {
    if (!prior || !variance)
      throw badInput('MISSING_OPTION', '--niter 0 needs both --init-group-prior and --init-group-prior-var.');
    const nothing = { pSingleEffect: all.map(() => NaN), regionsUsed: 0, trace: [], converged: false, warnings: [] };
    return { prior, variance, sizes: sizesOf(all, groups), ...nothing };
  }
  const names = [...groups.map(groupName), SNP];
  const start = {
    prior: prior && scaleVariants(prior, 1 / thin),
    variance: variance ?? names.map(() => STARTING_VARIANCE),
  };
  if (start.prior?.some((share) => share >= 1))
    throw badInput('BAD_OPTION', 'The starting prior of SNP must be below --thin.');
  const scores = thin < 1 ? thinned(all, thin, options.seed) : all;
  const keys = structure === 'fixed' ? undefined : varianceKeys(structure, groups);

  return withKernelScope(() => {
    const scratch = kernelVector(maximum([0, ...scores.map(({ variantZ, genes }) => variantZ.length + genes.length)]));
    const regions = scores.map((region) =>
      isLargeEnough(region, options) ? new SingleEffectRegion(region, groups.length, scratch) : undefined,
    );
    const usable = regions.filter((region) => region !== undefined);
    requireEveryGroup(usable, names, 'that meets --min-var and --min-gene', 'Lower them');
    const rough = prefit(emMap(usable, nullMethod, keys), start, options);
    const pSingleEffect = regions.map((region) =>
      region ? probabilityOfSingleEffect(priorIn(region, rough), region.counts) : NaN,
    );
    const used = regions.flatMap((region, i) => (region && pSingleEffect[i] > options.minPSingleEffect ? region : []));
    const advice = 'Use the whole genome, lower --min-p-single-effect';
    requireEveryGroup(used, names, 'likely to have at most one effect', advice);
    const [steps, converged] = converge(emMap(used, nullMethod, keys), rough, options);

    const trace = steps.map((step) => ({ ...step, prior: scaleVariants(step.prior, thin) }));
    const last = trace[trace.length - 1];
    const sizes = scaleVariants(sizesOf(scores, groups), 1 / thin);
    const warnings = checkCollapse(last, sizes, names, used.length);
    if (!converged) warnings.push(`The EM did not converge in ${plural(options.niter, 'step')}; raise --niter.`);
    const { prior, variance } = last;
    return { prior, variance, sizes, pSingleEffect, regionsUsed: used.length, trace, converged, warnings };
  });
}
