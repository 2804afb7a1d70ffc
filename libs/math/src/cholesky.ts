import { vectorsKernels } from './generated/vectors';
import { inKernelMemory, withKernelScope } from './kernel-memory';
import { type Matrix, kernelMatrix } from './matrix';
import { openBlas } from './openblas';
import { writingTo } from './vectors';

const LEAST_BLAS_ORDER = 128;

function factorByKernels({ rows: order, data }: Matrix): boolean {
  const { dot } = vectorsKernels();
  for (let i = 0; i < order; i++) {
    for (let j = 0; j <= i; j++) {
      const rest = data[i * order + j] - dot(data.byteOffset + 8 * i * order, data.byteOffset + 8 * j * order, j);
      if (j === i && !(rest > 0)) return false;
      data[i * order + j] = j === i ? Math.sqrt(rest) : rest / data[j * order + j];
    }
  }
  return true;
}

/** The lower triangular L with L L' = A, or undefined if A is not positive definite. Reads A's lower triangle. */
export function cholesky(a: Matrix): Matrix | undefined {
  const order = a.rows;
  return withKernelScope(() => {
    const factor = kernelMatrix(order, order);
    for (let i = 0; i < order; i++) factor.data.set(a.data.subarray(i * order, i * order + i + 1), i * order);
    const blas = order >= LEAST_BLAS_ORDER && openBlas();
    if (blas) {
      // LAPACK counts by columns, so its upper triangle is our lower one.
      const [size, failure] = [Int32Array.of(order), Int32Array.of(0)];
      blas.routine('void dpotrf_(char *, int *, double *, int *, int *, size_t)')(
        'U',
        size,
        factor.data,
        size,
        failure,
        1,
      );
      if (failure[0] !== 0 || Number.isNaN(factor.data[order * order - 1])) return undefined;
    } else if (!factorByKernels(factor)) return undefined;
    return { ...factor, data: factor.data.slice() };
  });
}

/** Replaces b by L⁻¹ b. */
function solveLower({ rows: order, data }: Matrix, b: Float64Array): void {
  writingTo(b, (x) => {
    const factor = inKernelMemory(data).byteOffset;
    const { dot } = vectorsKernels();
    for (let i = 0; i < order; i++) x[i] = (x[i] - dot(factor + 8 * i * order, x.byteOffset, i)) / data[i * order + i];
  });
}

/** Replaces b by L'⁻¹ b. */
function solveLowerTransposed({ rows: order, data }: Matrix, b: Float64Array): void {
  writingTo(b, (x) => {
    const factor = inKernelMemory(data).byteOffset;
    const { axpy } = vectorsKernels();
    for (let i = order - 1; i >= 0; i--) {
      x[i] /= data[i * order + i];
      axpy(-x[i], factor + 8 * i * order, x.byteOffset, i);
    }
  });
}

/** Replaces b by A⁻¹ b, given A's Cholesky factor. */
export function solveCholesky(factor: Matrix, b: Float64Array): void {
  solveLower(factor, b);
  solveLowerTransposed(factor, b);
}
