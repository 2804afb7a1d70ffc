// Efron's (2016) g-modelling: log weights that are a spline in the grid, fitted to a histogram of z-scores.
import { badInput } from '@locusmesh/errors';
import { type Matrix, cholesky, normalCdf, rowOf, softmaxInto, solveCholesky, sum, zeros } from '@locusmesh/math';
import { type Observations, rangeOf } from '../normal-means/observations';
import type { NormalMixture } from '../normal-means/prior';
import { naturalSplineBasis } from './natural-spline';
import type { EbnmSettings, FittedPrior } from './options';

/** A bin that holds data, and the probability that a z-score from each grid point falls in it. */
interface Bin {
  count: number;
  probabilities: Float64Array;
}

interface Model {
  bins: Bin[];
  basis: Matrix;
  c0: number;
}

interface Evaluation {
  a: Float64Array;
  pi: Float64Array;
  loss: number;
  gradient: Float64Array;
  hessian: Matrix;
}

function histogram(x: Float64Array, points: number[], edgeCount: number): Bin[] {
  const [left, right] = rangeOf(x).map((end) => Number(end.toFixed(1)));
  const step = (right - left) / (edgeCount - 1);
  const edges = Array.from({ length: edgeCount }, (_, b) => (b === edgeCount - 1 ? right : left + b * step));
  const counts = new Float64Array(edgeCount - 1);
  for (const value of x) {
    if (value < left || value >= right) continue;
    const guess = Math.min(edgeCount - 2, Math.floor((value - left) / step));
    counts[guess + Number(value >= edges[guess + 1]) - Number(value < edges[guess])]++;
  }
  const between = (low: number, high: number): number =>
    low > 0 ? normalCdf(-low) - normalCdf(-high) : normalCdf(high) - normalCdf(low);
  return [...counts.keys()]
    .filter((b) => counts[b] > 0)
    .map((b) => ({
      count: counts[b],
      probabilities: Float64Array.from(points, (point) => between(edges[b] - point, edges[b + 1] - point) + 1e-300),
    }));
}

function withAtomColumn(basis: Matrix, points: number[], at: number): Matrix {
  const row = points.findIndex((point) => Math.abs(point - at) < 1e-8);
  if (row < 0) {
    throw badInput('BAD_OPTION', `--delta-at ${at} is not a point of the grid; give a grid that has it, by --g-init.`);
  }
  const wider = zeros(basis.rows, basis.columns + 1);
  for (let k = 0; k < basis.rows; k++) rowOf(wider, k).set([Number(k === row), ...rowOf(basis, k)]);
  return wider;
}

/** Adds a multiple of the mean and covariance of the basis's rows, under these probabilities, to the derivatives. */
function addMoments(
  { gradient, hessian }: Evaluation,
  basis: Matrix,
  probabilities: Float64Array,
  multiple: number,
): void {
  const { rows, columns, data } = basis;
  const mean = gradient.map((_, j) => sum(probabilities.map((p, k) => p * data[k * columns + j])));
  for (let i = 0; i < columns; i++) {
    gradient[i] += multiple * mean[i];
    for (let k = 0; k < rows; k++) {
      const scale = multiple * probabilities[k] * (data[k * columns + i] - mean[i]);
      for (let j = 0; j < columns; j++) hessian.data[i * columns + j] += scale * (data[k * columns + j] - mean[j]);
    }
  }
}

function evaluate({ bins, basis, c0 }: Model, a: Float64Array): Evaluation {
  const pi = new Float64Array(basis.rows).map((_, k) => sum(rowOf(basis, k).map((value, j) => value * a[j])));
  softmaxInto(pi, pi);
  const norm = Math.hypot(...a);
  const direction = a.map((value) => norm && value / norm);
  const hessian = zeros(a.length, a.length);
  for (const [i, j] of [...a.keys()].flatMap((row) => [...a.keys()].map((column) => [row, column]))) {
    hessian.data[i * a.length + j] = norm && (c0 * (Number(i === j) - direction[i] * direction[j])) / norm;
  }
  const evaluation = { a, pi, loss: c0 * norm, gradient: direction.map((value) => c0 * value), hessian };
  addMoments(evaluation, basis, pi, sum(bins.map(({ count }) => count)));
  for (const { count, probabilities } of bins) {
    const joint = probabilities.map((probability, k) => probability * pi[k]);
    const total = sum(joint);
    evaluation.loss -= count * Math.log(total);
    addMoments(
      evaluation,
      basis,
      joint.map((value) => value / total),
      -count,
    );
  }
  return evaluation;
}

/** Newton's step with this added to the curvature, if that is then positive. */
function dampedStep({ a, gradient, hessian }: Evaluation, damping: number): Float64Array | undefined {
  const data = hessian.data.map((value, at) => value + (at % (a.length + 1) === 0 ? damping : 0));
  const factor = cholesky({ ...hessian, data });
  if (!factor) return undefined;
  const step = gradient.slice();
  solveCholesky(factor, step);
  return a.map((value, j) => value - step[j]);
}

function minimise(model: Model, start: Float64Array, { tol, maxiter }: EbnmSettings): [Evaluation, boolean] {
  let best = evaluate(model, start);
  let damping = Math.hypot(...best.gradient) + tol;
  for (let step = 0; step < maxiter; step++) {
    const a = dampedStep(best, damping);
    if (a?.every((value, j) => Math.abs(value - best.a[j]) <= tol * 1e-2)) return [best, true];
    const trial = a && evaluate(model, a);
    if (trial && trial.loss < best.loss) [best, damping] = [trial, damping / 3];
    else damping *= 4;
  }
  return [best, false];
}

export function fitDeconvolver({ x, s }: Observations, grid: NormalMixture, settings: EbnmSettings): FittedPrior {
  const { c0, pDegree, n, deltaAt, aStart } = settings;
  if (s.some((error) => error !== 1)) {
    throw badInput('NOT_Z_SCORES', 'The deconvolver takes z-scores, so every standard error s must be 1.');
  }
  const bins = histogram(x, grid.mean, n);
  if (!bins.length || new Set(grid.mean).size < 2) {
    throw badInput(
      'TOO_FEW_VALUES',
      'The z-scores span too little for the deconvolver: it needs a histogram and a grid.',
    );
  }
  const splines = naturalSplineBasis(grid.mean, pDegree);
  const model = { bins, c0, basis: deltaAt === undefined ? splines : withAtomColumn(splines, grid.mean, deltaAt) };
  const [found, converged] = minimise(model, new Float64Array(model.basis.columns).fill(aStart), settings);
  // The penalty has a corner at zero, which Newton's steps only approach.
  const corner = evaluate(model, new Float64Array(model.basis.columns));
  const { pi } = corner.loss <= found.loss ? corner : found;
  return { prior: { ...grid, pi: [...pi] }, df: pi.length - 1, converged: converged || pi === corner.pi };
}
