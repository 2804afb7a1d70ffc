import {
  type FloatArray,
  type Matrix,
  combineRows,
  inKernelMemory,
  kernelMatrix,
  kernelVector,
  multiply,
  multiplyVector,
  sum,
  withKernelScope,
} from '@locusmesh/math';
import { minimiseNonNegative } from './quadratic';
import { densitiesOf, startingWeights } from './start';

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

/** Row weights and the prior's counts are scaled to sum to 1 together. */
interface Problem {
  likelihoods: Matrix<FloatArray>;
  shares: Float64Array;
  roots: Float64Array;
  counts: Float64Array;
}

interface State {
  pi: Float64Array;
  densities: Float64Array;
}

const LEAST_ENTERING = 16;
/** The quadratic model of a logarithm is poor far from its centre, so no density may fall below this share in a step. */
const DEEPEST_FALL = 0.02;
const SUFFICIENT_GAIN = 0.01;

/** The objective's slope along each component. At the optimum it is 1 where π > 0, and no more elsewhere. */
function slopesAt({ likelihoods, shares, counts }: Problem, { pi, densities }: State): Float64Array {
  const slopes = new Float64Array(pi.length);
  const perDensity = new Float64Array(shares.length);
  for (let i = 0; i < shares.length; i++) if (shares[i] > 0) perDensity[i] = shares[i] / densities[i];
  combineRows(likelihoods, perDensity, slopes);
  return slopes.map((slope, k) => slope + (counts[k] && counts[k] / pi[k]));
}

/** The components in use, and the most promising of the others. */
function workingSet(pi: Float64Array, slopes: Float64Array): number[] {
  const support = [...pi.keys()].filter((k) => pi[k] > 0 && slopes[k] > 0);
  const entering = [...pi.keys()].filter((k) => pi[k] === 0 && slopes[k] > 1).sort((j, k) => slopes[k] - slopes[j]);
  return [...support, ...entering.slice(0, Math.max(LEAST_ENTERING, support.length >> 1))].sort((j, k) => j - k);
}

/** B, with a row for each working component: √w L / (L π). The Hessian is B B'. */
function scaledColumns({ likelihoods, roots }: Problem, densities: Float64Array, working: Int32Array): Matrix {
  const { rows, columns, data } = likelihoods;
  const scaled = kernelMatrix(working.length, rows);
  const out = scaled.data;
  for (let i = 0; i < rows; i++) {
    if (roots[i] === 0) continue;
    const scale = roots[i] / densities[i];
    for (let j = 0; j < working.length; j++) out[j * rows + i] = scale * data[i * columns + working[j]];
  }
  return scaled;
}

/** For each row, L v / (L π). */
function relativeDensities(scaled: Matrix, roots: Float64Array, v: Float64Array): Float64Array {
  const ratios = kernelVector(roots.length);
  combineRows(scaled, v, ratios);
  for (let i = 0; i < roots.length; i++) if (roots[i] > 0) ratios[i] /= roots[i];
  return ratios;
}

function weightedLogGrowth(weights: Float64Array, changes: Float64Array, length: number): number {
  let total = 0;
  for (let i = 0; i < weights.length; i++) {
    if (weights[i] === 0) continue;
    if (length * changes[i] < DEEPEST_FALL - 1) return -Infinity;
    total += weights[i] * Math.log1p(length * changes[i]);
  }
  return total;
}

/** A Newton step on the working set, then a step of EM, which at once mends weights that are far too small. */
function improve(problem: Problem, state: State, slopes: Float64Array): void {
  const { shares, roots } = problem;
  const working = workingSet(state.pi, slopes);
  const [pi, counts] = [state.pi, problem.counts].map((all) => Float64Array.from(working, (k) => all[k]));
  const scaled = scaledColumns(problem, state.densities, Int32Array.from(working));
  const hessian = multiply(scaled, scaled, { transposeB: true });
  for (const [j, count] of counts.entries()) hessian.data[j * pi.length + j] += count ? count / pi[j] ** 2 : 1e-200;
  const gradient = Float64Array.from(working, (k) => 1 - slopes[k]);
  const step = minimiseNonNegative(hessian, gradient, pi).map((target, j) => target - pi[j]);

  const changes = relativeDensities(scaled, roots, step);
  const weightChanges = step.map((change, j) => counts[j] && change / pi[j]);
  const promised = -sum(step.map((change, j) => change * gradient[j]));
  const gainAt = (length: number): number =>
    weightedLogGrowth(shares, changes, length) + weightedLogGrowth(counts, weightChanges, length) - length * sum(step);
  let length = 1;
  while (length > 1e-10 && !(gainAt(length) >= SUFFICIENT_GAIN * length * promised - 1e-15)) length *= 0.6;

  for (let i = 0; i < roots.length; i++) changes[i] = roots[i] / (1 + length * changes[i]);
  const growth = new Float64Array(pi.length);
  multiplyVector(scaled, changes, growth);
  const next = pi.map((weight, j) => (weight + length * step[j]) * growth[j] + counts[j]);
  const ratios = relativeDensities(scaled, roots, next);
  for (let i = 0; i < roots.length; i++) state.densities[i] *= ratios[i];
  state.pi.fill(0);
  for (const [j, k] of working.entries()) state.pi[k] = next[j];
}

function weightedLogSum(weights: Float64Array, values: Float64Array): number {
  return weights.reduce((total, weight, i) => (weight ? total + weight * Math.log(values[i]) : total), 0);
}

/**
 * The mixture weights π that maximise Σ w log (L π) + Σ (prior − 1) log π. This is sequential quadratic programming
 * (Kim et al. 2020) on the few components in use, so that a step reads the whole of L only once.
 *
 * L has a row for each observation and a column for each component. It holds likelihoods, not their logarithms: scale
 * each row so that its largest is about 1. It may be in single precision, and is copied unless it is a kernel array.
 */
export function fitMixtureWeights(matrix: Matrix<FloatArray>, options: MixtureWeightsOptions = {}): MixtureWeights {
  const { tolerance = 1e-9, maxIterations = 500, prior } = options;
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
    for (let iterations = 0; ; iterations++) {
      const slopes = slopesAt(problem, state);
      const converged = slopes.every((slope) => slope <= 1 + tolerance);
      if (converged || iterations >= maxIterations) {
        const logLikelihood = weightedLogSum(rowWeights, state.densities);
        return { weights: pi, logLikelihood, penalty: weightedLogSum(priorCounts, pi), iterations, converged };
      }
      withKernelScope(() => improve(problem, state, slopes));
    }
  });
}
