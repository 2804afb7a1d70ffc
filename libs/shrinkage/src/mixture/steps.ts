// The steps of sequential quadratic programming for mixture weights.
import {
  type FloatArray,
  type Matrix,
  combineRows,
  kernelMatrix,
  kernelVector,
  multiply,
  multiplyEntries,
  multiplyVector,
  sum,
} from '@locusmesh/math';
import { minimiseNonNegative } from './quadratic';

/** Row weights and the prior's counts are scaled to sum to 1 together. */
export interface Problem {
  likelihoods: Matrix<FloatArray>;
  shares: Float64Array;
  roots: Float64Array;
  counts: Float64Array;
}

export interface State {
  pi: Float64Array;
  densities: Float64Array;
}

const LEAST_ENTERING = 16;
/** The quadratic model of a logarithm is poor far from its centre, so no density may fall below this share in a step. */
const DEEPEST_FALL = 0.02;
const SUFFICIENT_GAIN = 0.01;

export function withPenalty(slopes: Float64Array, counts: Float64Array, pi: Float64Array): Float64Array {
  return slopes.map((slope, k) => slope + (counts[k] && counts[k] / pi[k]));
}

/** The objective's slope along each component. At the optimum it is 1 where π > 0, and no more elsewhere. */
export function slopesAt({ likelihoods, shares, counts }: Problem, { pi, densities }: State): Float64Array {
  const slopes = new Float64Array(pi.length);
  const perDensity = new Float64Array(shares.length);
  for (let i = 0; i < shares.length; i++) if (shares[i] > 0) perDensity[i] = shares[i] / densities[i];
  combineRows(likelihoods, perDensity, slopes);
  return withPenalty(slopes, counts, pi);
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

interface NewtonStep {
  working: number[];
  /** The working components' weights, the prior's counts for them, and their change. */
  pi: Float64Array;
  counts: Float64Array;
  step: Float64Array;
  /** The gain at the step's first slope. */
  promised: number;
  /** B, a kernel array of the caller's scope. */
  scaled: Matrix;
}

export function newtonStep(problem: Problem, state: State, slopes: Float64Array): NewtonStep {
  const working = workingSet(state.pi, slopes);
  const [pi, counts] = [state.pi, problem.counts].map((all) => Float64Array.from(working, (k) => all[k]));
  const scaled = scaledColumns(problem, state.densities, Int32Array.from(working));
  const hessian = multiply(scaled, scaled, { transposeB: true });
  for (const [j, count] of counts.entries()) hessian.data[j * pi.length + j] += count ? count / pi[j] ** 2 : 1e-200;
  const gradient = Float64Array.from(working, (k) => 1 - slopes[k]);
  const step = minimiseNonNegative(hessian, gradient, pi).map((target, j) => target - pi[j]);
  return { working, pi, counts, step, scaled, promised: -sum(step.map((change, j) => change * gradient[j])) };
}

function overGrownDensities(roots: Float64Array, changes: Float64Array, length: number): void {
  for (let i = 0; i < roots.length; i++) changes[i] = roots[i] / (1 + length * changes[i]);
}

/** A Newton step on the working set, then a step of EM, which at once mends weights that are far too small. */
export function improve(problem: Problem, state: State, slopes: Float64Array): void {
  const { shares, roots } = problem;
  const { working, pi, counts, step, scaled, promised } = newtonStep(problem, state, slopes);
  const changes = relativeDensities(scaled, roots, step);
  const weightChanges = step.map((change, j) => counts[j] && change / pi[j]);
  const gainAt = (length: number): number =>
    weightedLogGrowth(shares, changes, length) + weightedLogGrowth(counts, weightChanges, length) - length * sum(step);
  let length = 1;
  while (length > 1e-10 && !(gainAt(length) >= SUFFICIENT_GAIN * length * promised - 1e-15)) length *= 0.6;

  overGrownDensities(roots, changes, length);
  const growth = new Float64Array(pi.length);
  multiplyVector(scaled, changes, growth);
  const next = pi.map((weight, j) => (weight + length * step[j]) * growth[j] + counts[j]);
  multiplyEntries(state.densities, relativeDensities(scaled, roots, next), state.densities);
  state.pi.fill(0);
  for (const [j, k] of working.entries()) state.pi[k] = next[j];
}
