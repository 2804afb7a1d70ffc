import { type Matrix, zeros } from './matrix';
import { CBLAS, openBlas } from './openblas';
import { multiplyByKernels } from './packed-product';

export interface ProductOptions {
  transposeA?: boolean;
  transposeB?: boolean;
  /** Where the product goes. It must not be an operand. */
  into?: Matrix;
  /** Add to `into` instead of replacing it. */
  accumulate?: boolean;
}

/** Below this many multiplications a foreign call costs more than it saves. */
const LEAST_BLAS_WORK = 32 ** 3;
const DGEMM =
  'void cblas_dgemm(int, int, int, int, int, int, double, double *, int, double *, int, double, double *, int)';

const modeOf = (isTransposed?: boolean): number => (isTransposed ? CBLAS.transposed : CBLAS.plain);

/** A B, with either operand transposed on request. */
export function multiply(a: Matrix, b: Matrix, options: ProductOptions = {}): Matrix {
  const { transposeA, transposeB, accumulate } = options;
  const rows = transposeA ? a.columns : a.rows;
  const depth = transposeA ? a.rows : a.columns;
  const bDepth = transposeB ? b.columns : b.rows;
  const columns = transposeB ? b.rows : b.columns;
  const c = options.into ?? zeros(rows, columns);
  if (depth !== bDepth || c.rows !== rows || c.columns !== columns) {
    throw new RangeError(`${rows} × ${depth} by ${bDepth} × ${columns} does not give ${c.rows} × ${c.columns}.`);
  }
  const blas = rows * columns * depth >= LEAST_BLAS_WORK && openBlas();
  if (blas) {
    const dgemm = blas.routine(DGEMM);
    const aMode = modeOf(transposeA);
    const bMode = modeOf(transposeB);
    const kept = accumulate ? 1 : 0;
    dgemm(
      CBLAS.rowMajor,
      aMode,
      bMode,
      rows,
      columns,
      depth,
      1,
      a.data,
      a.columns,
      b.data,
      b.columns,
      kept,
      c.data,
      columns,
    );
  } else if (rows * columns * depth > 0) multiplyByKernels(a, b, c, options);
  else if (!accumulate) c.data.fill(0);
  return c;
}
