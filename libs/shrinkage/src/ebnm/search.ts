// Searches along one parameter.
import { minimiseScalar } from '@locusmesh/math';
import { type Observations, rangeOf } from '../normal-means/observations';

export interface Climb {
  low: number;
  high: number;
  firstStep: number;
  tolerance: number;
  maxSteps: number;
}

/**
 * The nearest maximum uphill of `start`, from a function's slope alone: secant steps, which lengthen until the slope
 * changes sign and then stay within that bracket. The slope was last evaluated at the point returned.
 */
export function climb(slopeAt: (x: number) => number, start: number, limits: Climb): { x: number; converged: boolean } {
  const { low, high, firstStep, tolerance, maxSteps } = limits;
  const within = (x: number): number => Math.min(high, Math.max(low, x));
  let [below, above] = [-Infinity, Infinity];
  let [x, lastX, lastSlope] = [within(start), NaN, NaN];
  for (let step = 1; ; step++) {
    const slope = slopeAt(x);
    if (slope > 0) below = x;
    else above = x;
    const secant = (slope * (lastX - x)) / (slope - lastSlope);
    let next = x + secant;
    if (Number.isFinite(above - below)) {
      if (!(next >= below && next <= above) || step % 6 === 0) next = (below + above) / 2;
    } else {
      const longest = step === 1 ? firstStep : Math.min(1, 4 * Math.abs(x - lastX));
      next = within(x + Math.sign(slope) * (secant * slope > 0 ? Math.min(longest, Math.abs(secant)) : longest));
    }
    const converged = Math.abs(next - x) <= tolerance;
    if (converged || step >= maxSteps) return { x, converged };
    [lastX, lastSlope, x] = [x, slope, next];
  }
}

export function bestOf(candidates: number[], valueAt: (x: number) => number): number {
  const values = candidates.map(valueAt);
  return candidates[values.indexOf(Math.max(...values))];
}

const MODE_CANDIDATES = [0, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 1];

/** The likeliest mode. The likelihood may have several peaks, so the search starts from the best quantile of x. */
export function likeliestMode({ x, s }: Observations, logLikelihoodAt: (mode: number) => number): number {
  const sorted = x.slice().sort();
  const candidates = [...new Set(MODE_CANDIDATES.map((p) => sorted[Math.round(p * (x.length - 1))]))];
  const [leastS, mostS] = rangeOf(s);
  const rough = bestOf(candidates, logLikelihoodAt);
  const at = candidates.indexOf(rough);
  const [low, high] = [candidates[at - 1] ?? rough - 3 * mostS, candidates[at + 1] ?? rough + 3 * mostS];
  const fine = minimiseScalar((mode) => -logLikelihoodAt(mode), low, high, 1e-6 * leastS);
  return -fine.value >= logLikelihoodAt(rough) ? fine.x : rough;
}
