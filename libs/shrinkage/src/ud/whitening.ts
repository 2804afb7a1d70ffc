import { type Matrix, multiplyVector } from '@locusmesh/math';
import { invertDefinite, invertLower, sandwich } from '@locusmesh/math/small-matrices';
import { rootOf } from './checks';

export function times(matrix: Matrix, x: Float64Array): Float64Array {
  const product = new Float64Array(matrix.rows);
  multiplyVector(matrix, x, product);
  return product;
}

/** Moves covariances to the coordinates in which the errors are independent with unit variance, and back. */
export class Whitening {
  readonly root: Matrix;
  readonly inverseRoot: Matrix;

  constructor(readonly v: Matrix) {
    this.root = rootOf(v, 'V');
    this.inverseRoot = invertLower(this.root);
  }

  whiten(covariance: Matrix): Matrix {
    return sandwich(this.inverseRoot, covariance);
  }

  restore(covariance: Matrix): Matrix {
    return sandwich(this.root, covariance);
  }

  restoreVector(u: Float64Array): Float64Array {
    return times(this.root, u);
  }

  /** V⁻¹u */
  solve(u: Float64Array): Float64Array {
    return times(invertDefinite(this.v) as Matrix, u);
  }
}
