import { dot, maximum, rowOf, zeros } from '@locusmesh/math';
import { fitMixtureWeights } from '@locusmesh/shrinkage/mixture';

const GRID_RATIO = 1.05;
const GRID_FLOOR = 0.8;
const LEAST_WEIGHT = 1e-15;

/** Fits a mixture of centred normal distributions to the values, and returns its log density up to a constant. */
export function fitScaleMixture(values: Float64Array): (x: number) => number {
  const top = 2 * Math.max(1, maximum(values.map(Math.abs)));
  const count = Math.ceil(Math.log(top / GRID_FLOOR) / Math.log(GRID_RATIO)) + 1;
  const deviations = Float64Array.from({ length: count }, (_, k) => top * GRID_RATIO ** -k);
  // Relative to the widest component, nothing overflows, and not everything can underflow.
  const logWidest = (x: number): number => -0.5 * (x / top) ** 2;
  const likelihoodsAt = (x: number): Float64Array =>
    deviations.map((deviation) => Math.exp(-0.5 * (x / deviation) ** 2 - logWidest(x)) / deviation);
  const likelihoods = zeros(values.length, count);
  for (const [i, value] of values.entries()) rowOf(likelihoods, i).set(likelihoodsAt(value));
  const weights = fitMixtureWeights(likelihoods).weights.map((weight) => weight + LEAST_WEIGHT);
  return (x) => logWidest(x) + Math.log(dot(likelihoodsAt(x), weights));
}
