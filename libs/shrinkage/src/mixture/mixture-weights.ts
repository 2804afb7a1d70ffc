import { type FloatArray, type Matrix, inKernelMemory, sum, withKernelScope } from '@locusmesh/math';
import { densitiesOf, startingWeights } from './start';
import { type Problem, type State, improve, newtonStep, slopesAt, withPenalty } from './steps';

export interface MixtureWeightsOptions {
  /** Each row's weight. Default: 1. */
  rowWeights?: ArrayLike<number>;
  /** A Dirichlet prior, each entry at least 1: the objective gains Σ (prior − 1) log π. Default: 1. */
  prior?: ArrayLike<number>;
  /** Weights to start from. A sparse start is quickest, and a weight of zero may still grow. */
  start?: ArrayLike<number>;
  /** The objective ends within this much, for each row, of its maximum. Default: 1e-9. */
  tolerance?: number;
  maxIterations?: number;
  /** Where L only approximates the rows, such as by bins: their own Σ w L / (L π). The weights end at their optimum. */
  exactSlopes?: (pi: Float64Array) => Float64Array;
}

export interface MixtureWeights {
  /** They sum to 1, and most are exactly 0. */
  weights: Float64Array;
  /** Σ w log (L π), with L as it was given. */
  logLikelihood: number;
  /** Σ (prior − 1) log π */
  penalty: number;
  iterations: number;
  converged: boolean;
}

const MOST_FINISHING_STEPS = 12;

function iterate(
  problem: Problem,
  state: State,
  tolerance: number,
  maxIterations: number,
): Pick<MixtureWeights, 'iterations' | 'converged'> {
  for (let iterations = 0; ; iterations++) {
    const slopes = slopesAt(problem, state);
    const converged = slopes.every((slope) => slope <= 1 + tolerance);
    if (converged || iterations >= maxIterations) return { iterations, converged };
    withKernelScope(() => improve(problem, state, slopes));
  }
}

/**
 * Newton steps with the slopes of the exact rows and the curvature of their approximation, which is so close that one
 * or two are enough. Returns false if they do not settle.
 */
function finish(problem: Problem, state: State, exactSlopes: () => Float64Array, tolerance: number): boolean {
  for (let count = 0, lastGain = Infinity; count < MOST_FINISHING_STEPS; count++) {
    const slopes = withPenalty(exactSlopes(), problem.counts, state.pi);
    if (!slopes.every(Number.isFinite)) return false;
    if (slopes.every((slope) => slope <= 1 + tolerance)) return true;
    const { working, step, promised } = withKernelScope(() => newtonStep(problem, state, slopes));
    const pi = new Float64Array(slopes.length);
    for (const [j, k] of working.entries()) pi[k] = Math.max(0, state.pi[k] + step[j]);
    if (!(promised < lastGain) || problem.counts.some((penalty, k) => penalty > 0 && pi[k] === 0)) return false;
    const total = sum(pi);
    state.pi = pi.map((weight) => weight / total);
    state.densities = densitiesOf(problem.likelihoods, state.pi);
    if (promised <= tolerance) return true;
    lastGain = promised;
  }
  return false;
}

function weightedLogSum(weights: Float64Array, values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < weights.length; i++) if (weights[i]) total += weights[i] * Math.log(values[i]);
  return total;
}

/**
 * The mixture weights π that maximise Σ w log (L π) + Σ (prior − 1) log π. This is sequential quadratic programming
 * (Kim et al. 2020) on the few components in use, so that a step reads the whole of L only once.
 *
 * L has a row for each observation and a column for each component. It holds likelihoods, not their logarithms: scale
 * each row so that its largest is about 1. It may be in single precision, and is copied unless it is a kernel array.
 */
export function fitMixtureWeights(matrix: Matrix<FloatArray>, options: MixtureWeightsOptions = {}): MixtureWeights {
  const { tolerance = 1e-9, maxIterations = 500, prior, exactSlopes } = options;
  const rowWeights = new Float64Array(matrix.rows).fill(1);
  if (options.rowWeights) rowWeights.set(options.rowWeights);
  const priorCounts = new Float64Array(matrix.columns).map((_, k) => (prior?.[k] ?? 1) - 1);
  const total = sum(rowWeights) + sum(priorCounts);
  const [shares, counts] = [rowWeights, priorCounts].map((values) => values.map((value) => value / total));
  return withKernelScope(() => {
    const likelihoods = { ...matrix, data: inKernelMemory(matrix.data) };
    const problem = { likelihoods, shares, counts, roots: shares.map(Math.sqrt) };
    const pi = startingWeights(likelihoods, shares, counts, options.start);
    const state = { pi, densities: densitiesOf(likelihoods, pi) };
    const { iterations, converged: isSettled } = iterate(problem, state, tolerance, maxIterations);
    const finalSlopes = exactSlopes && (() => exactSlopes(state.pi).map((slope) => slope / total));
    const converged = isSettled && (!finalSlopes || finish(problem, state, finalSlopes, tolerance));
    const [logLikelihood, penalty] = [
      weightedLogSum(rowWeights, state.densities),
      weightedLogSum(priorCounts, state.pi),
    ];
    return { weights: state.pi, logLikelihood, penalty, iterations, converged };
  });
}
