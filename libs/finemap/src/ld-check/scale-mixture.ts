import { type Matrix, cholesky, dot, maximum, multiply, rowOf, solveCholesky, sum, zeros } from '@locusmesh/math';

const GRID_RATIO = 1.05;
const GRID_FLOOR = 0.8;
const LEAST_WEIGHT = 1e-15;
const LAST_BARRIER = 1e-17;
const MOST_STEPS = 200;

/** Each observation's likelihoods over its mixture density. */
function relativeLikelihoods(likelihoods: Matrix, weights: Float64Array): Matrix {
  const relative = zeros(likelihoods.rows, likelihoods.columns);
  for (let i = 0; i < likelihoods.rows; i++) {
    const row = rowOf(likelihoods, i);
    const density = dot(row, weights);
    for (let k = 0; k < row.length; k++) relative.data[i * row.length + k] = row[k] / density;
  }
  return relative;
}

/** The longest step, up to 1, that keeps every value well above zero. */
function longestStep(values: Float64Array, direction: Float64Array): number {
  return direction.reduce((step, change, k) => (change < 0 ? Math.min(step, (-0.9 * values[k]) / change) : step), 1);
}

/**
 * Minimises Σw − mean log(L w) over w ≥ 0, whose solution sums to 1 (Kim et al. 2020), by a primal-dual interior-point
 * method. EM would not do: the likelihood ratios depend on weights that it takes for ever to bring to zero.
 */
function likeliestWeights(likelihoods: Matrix): Float64Array {
  const { rows, columns } = likelihoods;
  const weights = new Float64Array(columns).fill(1 / columns);
  const duals = new Float64Array(columns).fill(1);
  for (let step = 0; step < MOST_STEPS; step++) {
    const barrier = (0.3 * dot(weights, duals)) / columns;
    if (barrier < LAST_BARRIER) break;
    const relative = relativeLikelihoods(likelihoods, weights);
    const hessian = multiply(relative, relative, { transposeA: true });
    for (let i = 0; i < hessian.data.length; i++) hessian.data[i] /= rows;
    // Each row of `relative` has a weighted sum of 1, so H w is the column means.
    const change = weights.map((weight, k) => dot(rowOf(hessian, k), weights) - 1 + barrier / weight);
    for (let k = 0; k < columns; k++) hessian.data[k * columns + k] += duals[k] / weights[k] + 1e-12;
    const factor = cholesky(hessian);
    if (!factor) break;
    solveCholesky(factor, change);
    const dualChange = duals.map((dual, k) => (barrier - dual * change[k]) / weights[k] - dual);
    const length = Math.min(longestStep(weights, change), longestStep(duals, dualChange));
    for (let k = 0; k < columns; k++) {
      weights[k] += length * change[k];
      duals[k] += length * dualChange[k];
    }
  }
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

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
  const weights = likeliestWeights(likelihoods).map((weight) => weight + LEAST_WEIGHT);
  return (x) => logWidest(x) + Math.log(dot(likelihoodsAt(x), weights));
}
