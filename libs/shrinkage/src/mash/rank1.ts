import { type Matrix, maximum, rowOf } from '@locusmesh/math';
import { diagonalOf } from '@locusmesh/math/small-matrices';

/** How far rounding may take an entry from the product of its factors, as a share of it. */
const ROUNDING = 1e-14;

/** The u of U = u u', if there is one. It has exact zeros where U has them. */
export function rank1Factor(matrix: Matrix): Float64Array | undefined {
  const variances = diagonalOf(matrix);
  const largest = maximum(variances);
  const root = Math.sqrt(largest) || 1;
  const u = rowOf(matrix, variances.indexOf(largest)).map((value) => value / root);
  for (let i = 0; i < u.length; i++) {
    for (let j = 0; j <= i; j++) {
      const product = u[i] * u[j];
      if (!(Math.abs(matrix.data[i * u.length + j] - product) <= ROUNDING * Math.abs(product))) return undefined;
    }
  }
  return u;
}
