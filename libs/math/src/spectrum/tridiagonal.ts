import { tridiagonalise } from '../eigen';
import { withKernelScope } from '../kernel-memory';
import { type Matrix, kernelMatrix, rowOf } from '../matrix';
import { openBlas } from '../openblas';

const LEAST_BLAS_ORDER = 128;
const DSYTRD =
  'void dsytrd_(char *, int *, double *, int *, double *, double *, double *, double *, int *, int *, size_t)';

/** log det Σ and z'Σ⁻¹z. They are infinite where Σ is not positive definite. */
export interface NormalTerms {
  logDeterminant: number;
  quadratic: number;
}

/** LAPACK's upper triangle is our lower one, and it too reduces that from the last row up. */
function reduce(a: Matrix, diagonal: Float64Array, offDiagonal: Float64Array): void {
  const blas = a.rows >= LEAST_BLAS_ORDER && openBlas();
  if (!blas) return tridiagonalise(a, diagonal, offDiagonal);
  const [size, scales, work] = [Int32Array.of(a.rows), new Float64Array(a.rows), new Float64Array(32 * a.rows)];
  const workspace = [work, Int32Array.of(work.length)];
  blas.routine(DSYTRD)('U', size, a.data, size, diagonal, offDiagonal, scales, ...workspace, Int32Array.of(0), 1);
}

/**
 * The terms of the density N(z; 0, (1 − s) A + s I) as a function of s, at O(p) for each s. One reduction of A, with z
 * as a border, makes A tridiagonal and turns z onto the last axis. That costs a fifth of an eigendecomposition.
 */
export function blendedNormalTerms(a: Matrix, z: Float64Array): (s: number) => NormalTerms {
  const order = a.rows;
  const [diagonal, offDiagonal] = [new Float64Array(order + 1), new Float64Array(order + 1)];
  withKernelScope(() => {
    const bordered = kernelMatrix(order + 1, order + 1);
    for (let i = 0; i <= order; i++) rowOf(bordered, i).set(i < order ? rowOf(a, i) : z);
    reduce(bordered, diagonal, offDiagonal);
  });
  return (s) => {
    let logDeterminant = 0;
    let pivot = 1;
    for (let i = 0; i < order; i++) {
      const coupling = i > 0 ? (1 - s) * offDiagonal[i - 1] : 0;
      pivot = (1 - s) * diagonal[i] + s - (coupling * coupling) / pivot;
      if (!(pivot > 0)) return { logDeterminant: Infinity, quadratic: Infinity };
      logDeterminant += Math.log(pivot);
    }
    return { logDeterminant, quadratic: offDiagonal[order - 1] ** 2 / pivot };
  };
}
