import { badInput, plural } from '@locusmesh/errors';
import { sum } from '@locusmesh/math';
import type { SingleEffect } from './single-effect';

/** Where a fit starts, on the fitting scale. An earlier fit will do. Variances that it lacks start afresh. */
export interface SusieStart {
  effects: { alpha: ArrayLike<number>; mu: ArrayLike<number>; priorVariance?: number }[];
  residualVariance?: number;
}

/** log π, with a last entry for "no variant" under a null weight. */
export function logPriorOf(variants: number, given: ArrayLike<number> | undefined, nullWeight: number): Float64Array {
  const weights = given ? Float64Array.from(given) : new Float64Array(variants).fill(1);
  if (weights.length !== variants) {
    throw badInput('SIZES_DIFFER', `There are ${weights.length} prior weights for ${variants} variants.`);
  }
  const total = sum(weights);
  if (!weights.every((weight) => weight >= 0) || !(total > 0 && total < Infinity)) {
    throw badInput('BAD_PRIOR_WEIGHTS', 'Prior weights must not be missing or negative, nor all zero.');
  }
  if (!(nullWeight >= 0 && nullWeight < 1)) {
    throw badInput('BAD_NULL_WEIGHT', `The null weight is ${nullWeight}, but must be at least 0 and below 1.`);
  }
  const logPrior = new Float64Array(variants + Number(nullWeight > 0)).fill(Math.log(nullWeight));
  logPrior.set(weights.map((weight) => Math.log(((1 - nullWeight) * weight) / total)));
  return logPrior;
}

const DEFAULT_EFFECTS = 10;

/** How many effects to fit on `size` columns. */
export function countEffects(
  size: number,
  { L, start }: { L?: number; start?: SusieStart },
  warnings: string[],
): number {
  if (L !== undefined && !(Number.isInteger(L) && L >= 1)) {
    throw badInput('BAD_OPTION', `L is ${L}, but must be a whole number of at least 1.`);
  }
  const started = start?.effects.length ?? 0;
  if (L !== undefined && L < started) {
    warnings.push(`The start has ${plural(started, 'effect')}, so L was raised from ${L} to ${started}.`);
  }
  return Math.max(started, Math.min(L ?? (started || DEFAULT_EFFECTS), size));
}

/** An effect at its start, or else spread evenly. A start may lack the entry for "no variant", or have one too many. */
export function startingEffect(
  { size, variants }: { size: number; variants: number },
  priorVariance: number,
  start?: SusieStart['effects'][number],
): SingleEffect {
  const [alpha, mu, mu2, lbfVariable] = Array.from({ length: 4 }, () => new Float64Array(size));
  const effect = { alpha, mu, mu2, lbfVariable, lbf: 0, priorVariance: start?.priorVariance ?? priorVariance };
  if (!start) {
    alpha.fill(1 / size);
    return effect;
  }
  const { length } = start.alpha;
  if (start.mu.length !== length || (length !== variants && length !== variants + 1)) {
    throw badInput('SIZES_DIFFER', `The start has ${plural(length, 'variant')}, but the data have ${variants}.`);
  }
  alpha.set(Float64Array.from(start.alpha).subarray(0, size));
  mu.set(Float64Array.from(start.mu).subarray(0, size));
  if (!alpha.every((share) => share >= 0 && share <= 1) || !mu.every(Number.isFinite) || !(effect.priorVariance >= 0)) {
    throw badInput('BAD_START', 'A start needs alpha between 0 and 1, finite means, and variances of at least 0.');
  }
  return effect;
}
