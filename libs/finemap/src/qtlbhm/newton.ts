import { type Matrix, cholesky, maximum, solveCholesky, sum, zeros } from '@locusmesh/math';
import type { Curvature, Likelihood, LocusPosterior } from './likelihood';

export interface Maximum {
  parameters: Float64Array;
  posteriors: LocusPosterior[];
  logLikelihood: number;
}

const MOST_ITERATIONS = 500;
/** No weight moves further in a step, so that one with no finite best value drifts and does not leap. */
const LONGEST_STEP = 2;
const DAMPING = { first: 0.1, least: 1e-6, most: 1e9, factor: 5 };
/** Damping has a hold even on a direction that the likelihood ignores. */
const RIDGE = 0.01;

/** The leading block of Σ scale · matrix, plus a multiple of the identity. */
export function blend(order: number, terms: [scale: number, Matrix][], ridge: number): Matrix {
  const block = zeros(order, order);
  for (let a = 0; a < order; a++) {
    for (const [scale, { columns, data }] of terms) {
      for (let b = 0; b < order; b++) block.data[a * order + b] += scale * data[a * columns + b];
    }
    block.data[a * order + a] += ridge;
  }
  return block;
}

function evaluate(likelihood: Likelihood, parameters: Float64Array): Maximum {
  const posteriors = likelihood.posteriors(parameters);
  return { parameters, posteriors, logLikelihood: sum(posteriors.map(({ logLikelihood }) => logLikelihood)) };
}

/** Newton's step without damping, and a short step of EM with much. */
function dampedStep(
  { gradient, observed, complete }: Curvature,
  free: number,
  damping: number,
): Float64Array | undefined {
  const factor = cholesky(
    blend(
      free,
      [
        [1, observed],
        [damping, complete],
      ],
      damping * RIDGE,
    ),
  );
  if (!factor) return undefined;
  const step = gradient.slice(0, free);
  solveCholesky(factor, step);
  const shortening = Math.min(1, LONGEST_STEP / maximum(step.map(Math.abs)));
  return step.map((change) => shortening * change);
}

/** Maximises over the first `free` parameters. `trace` is the log likelihood at the start and after each step. */
export function maximise(
  likelihood: Likelihood,
  start: Float64Array,
  { free, mintol }: { free: number; mintol: number },
): Maximum & { trace: number[]; converged: boolean } {
  let best = evaluate(likelihood, start);
  const trace = [best.logLikelihood];
  let damping = DAMPING.first;
  for (let calmSteps = 0; calmSteps < 2;) {
    if (trace.length > MOST_ITERATIONS) return { ...best, trace, converged: false };
    const before = best;
    const curvature = likelihood.curvature(before.parameters, before.posteriors);
    while (best === before && damping < DAMPING.most) {
      const step = dampedStep(curvature, free, damping);
      const trial =
        step &&
        evaluate(
          likelihood,
          before.parameters.map((value, a) => value + (a < free ? step[a] : 0)),
        );
      if (trial && trial.logLikelihood >= before.logLikelihood) best = trial;
      damping = best === before ? damping * DAMPING.factor : Math.max(DAMPING.least, damping / DAMPING.factor);
    }
    trace.push(best.logLikelihood);
    // One small gain may come of heavy damping, so it takes two in a row.
    const isCalm = best.logLikelihood - before.logLikelihood <= mintol * Math.max(1, Math.abs(best.logLikelihood));
    calmSteps = isCalm ? calmSteps + 1 : 0;
  }
  return { ...best, trace, converged: true };
}
