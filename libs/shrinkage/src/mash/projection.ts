import { type Matrix, identity, multiply, rowOf } from '@locusmesh/math';
import { diagonalOf, sandwich } from '@locusmesh/math/small-matrices';

/** A matrix as the reported combinations B θ see it. */
export interface Projected {
  /** B U */
  cross: Matrix;
  /** B U B' */
  prior: Matrix;
}

/** What rounding leaves of a variance that is zero, as a share of the terms that cancel. */
const ROUNDING = 1e-14;

/** A combination that cancels, such as a difference under equal effects, gets a variance of exactly zero. */
export function projected(matrix: Matrix, combinations = identity(matrix.rows)): Projected {
  const deviations = diagonalOf(matrix).map((variance) => Math.sqrt(Math.max(0, variance)));
  const variances = diagonalOf(sandwich(combinations, matrix));
  const kept = { ...combinations, data: combinations.data.slice() };
  for (let i = 0; i < kept.rows; i++) {
    const bound = rowOf(kept, i).reduce((total, weight, j) => total + Math.abs(weight) * deviations[j], 0);
    if (variances[i] <= ROUNDING * bound * bound) rowOf(kept, i).fill(0);
  }
  return { cross: multiply(kept, matrix), prior: sandwich(kept, matrix) };
}

/** B u, with the same exact zeros. */
export function projectedFactor(factor: Float64Array, combinations?: Matrix): Float64Array {
  if (!combinations) return factor;
  return new Float64Array(combinations.rows).map((_, i) => {
    let [total, bound] = [0, 0];
    for (let j = 0; j < factor.length; j++) {
      const part = combinations.data[i * factor.length + j] * factor[j];
      total += part;
      bound += Math.abs(part);
    }
    return total * total <= ROUNDING * bound * bound ? 0 : total;
  });
}
