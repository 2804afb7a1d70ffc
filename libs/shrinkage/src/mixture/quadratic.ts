import { type Matrix, axpy, cholesky, rowOf, solveCholesky, zeros } from '@locusmesh/math';

/** Neighbours on a grid are collinear to rounding. The ridge damps only the step, so it does not move the optimum. */
const FIRST_RIDGE = 1e-12;
const LEAST_SLOPE = 1e-12;

/** The Newton step in the free coordinates. The system is scaled to a unit diagonal, as curvatures span many decades. */
function freeStep({ rows: order, data }: Matrix, slopes: Float64Array, free: number[]): Float64Array {
  const scales = free.map((k) => 1 / Math.sqrt(data[k * order + k]));
  const system = zeros(free.length, free.length);
  for (let ridge = FIRST_RIDGE; ridge < 1; ridge *= 100) {
    for (let i = 0; i < free.length; i++) {
      for (let j = 0; j < i; j++) {
        system.data[i * free.length + j] = data[free[i] * order + free[j]] * scales[i] * scales[j];
      }
      system.data[i * free.length + i] = 1 + ridge;
    }
    const factor = cholesky(system);
    if (!factor) continue;
    const step = Float64Array.from(free, (k, i) => -slopes[k] * scales[i]);
    solveCholesky(factor, step);
    return step.map((value, i) => value * scales[i]);
  }
  return new Float64Array(free.length);
}

/** The coordinate at zero along which the model falls most steeply, or −1. */
function steepestBound({ rows: order, data }: Matrix, slopes: Float64Array, point: Float64Array): number {
  let [steepest, best] = [-1, 0];
  for (let k = 0; k < order; k++) {
    if (point[k] > 0 || slopes[k] > -LEAST_SLOPE) continue;
    const gain = slopes[k] ** 2 / data[k * order + k];
    if (gain > best) [steepest, best] = [k, gain];
  }
  return steepest;
}

/** The y ≥ 0 that minimises g'(y − start) + ½ (y − start)'H(y − start), by a primal active-set method. */
export function minimiseNonNegative(hessian: Matrix, gradient: Float64Array, start: Float64Array): Float64Array {
  const order = hessian.rows;
  const [point, slopes] = [start.slice(), gradient.slice()];
  let free = [...point.keys()].filter((k) => point[k] > 0);
  for (let change = 0; change < 20 + 5 * order; change++) {
    const step = freeStep(hessian, slopes, free);
    let [length, blocking] = [1, -1];
    for (const [i, k] of free.entries()) {
      if (point[k] + length * step[i] < 0) [length, blocking] = [-point[k] / step[i], k];
    }
    // Only rounding sends a coordinate that was just freed straight back.
    if (length === 0) break;
    for (const [i, k] of free.entries()) {
      const move = length * step[i];
      point[k] = k === blocking ? 0 : Math.max(0, point[k] + move);
      axpy(move, rowOf(hessian, k), slopes);
    }
    free = free.filter((k) => point[k] > 0);
    if (blocking >= 0) continue;
    const entering = steepestBound(hessian, slopes, point);
    if (entering < 0) break;
    free.push(entering);
  }
  return point;
}
