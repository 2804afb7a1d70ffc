const GOLDEN = (3 - Math.sqrt(5)) / 2;
const MOST_STEPS = 200;

export interface Minimum {
  x: number;
  value: number;
}

/** A local minimum of f between the bounds, to within `tolerance` in x, by Brent's (1973) method. */
export function minimiseScalar(f: (x: number) => number, low: number, high: number, tolerance = 1e-8): Minimum {
  const evaluate = (x: number): Minimum => ({ x, value: f(x) });
  let best = evaluate(low + GOLDEN * (high - low));
  let [second, third] = [best, best];
  let [step, stepBefore] = [0, 0];
  for (let count = 0; count < MOST_STEPS; count++) {
    const least = tolerance / 2 + 4 * Number.EPSILON * Math.abs(best.x);
    if (Math.max(best.x - low, high - best.x) <= 2 * least) break;
    const longerSide = (best.x < (low + high) / 2 ? high : low) - best.x;
    const r = (best.x - second.x) * (best.value - third.value);
    const q = (best.x - third.x) * (best.value - second.value);
    const toVertex = ((best.x - second.x) * r - (best.x - third.x) * q) / (2 * (q - r));
    const vertex = best.x + toVertex;
    // The parabola is trusted only while its steps keep halving.
    if (
      Math.abs(stepBefore) > least &&
      Math.abs(toVertex) < Math.abs(stepBefore) / 2 &&
      vertex > low &&
      vertex < high
    ) {
      const isNearBound = Math.min(vertex - low, high - vertex) < 2 * least;
      [stepBefore, step] = [step, isNearBound ? Math.sign(longerSide) * least : toVertex];
    } else [stepBefore, step] = [longerSide, GOLDEN * longerSide];
    const trial = evaluate(best.x + (Math.abs(step) >= least ? step : step < 0 ? -least : least));
    const [kept, bound] = trial.value <= best.value ? [trial, best] : [best, trial];
    if (bound.x < kept.x) low = bound.x;
    else high = bound.x;
    if (kept === trial) [best, second, third] = [trial, best, second];
    else if (trial.value <= second.value || second === best) [second, third] = [trial, second];
    else if (trial.value <= third.value || third === best || third === second) third = trial;
  }
  return best;
}
