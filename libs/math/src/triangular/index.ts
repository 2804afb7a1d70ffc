// Products that take only half the work, because an operand or the result is a triangle.
import { type Matrix, kernelMatrix } from '../matrix';
import { CBLAS, openBlas } from '../openblas';
import { multiplyByKernels } from '../packed-product';

const [LEFT_SIDE, OWN_DIAGONAL] = [141, 131];
const DTRMM = 'void cblas_dtrmm(int, int, int, int, int, int, int, double, double *, int, double *, int)';
const DSYRK = 'void cblas_dsyrk(int, int, int, int, int, double, double *, int, double, double *, int)';

/** Replaces B by L B. L must hold zeros above its diagonal. */
export function multiplyByLower(lower: Matrix, b: Matrix): void {
  const blas = openBlas();
  if (blas) {
    const modes = [CBLAS.rowMajor, LEFT_SIDE, CBLAS.lower, CBLAS.plain, OWN_DIAGONAL];
    blas.routine(DTRMM)(...modes, b.rows, b.columns, 1, lower.data, lower.columns, b.data, b.columns);
  } else if (b.data.length) multiplyByKernels(lower, b, b, { lower: 'a' });
}

/** Adds A'A to the lower triangle of a matrix. What lies above its diagonal loses its meaning. */
export function addLowerGram(a: Matrix, total: Matrix): void {
  const blas = openBlas();
  if (blas) {
    const { rows, columns, data } = a;
    blas.routine(DSYRK)(
      CBLAS.rowMajor,
      CBLAS.lower,
      CBLAS.transposed,
      columns,
      rows,
      1,
      data,
      columns,
      1,
      total.data,
      columns,
    );
  } else multiplyByKernels(a, a, total, { transposeA: true, accumulate: true, lower: 'result' });
}

/** scale · A A' for `rows`, or scale · A'A for `columns`, in kernel memory. Only its lower triangle is meaningful. */
export function lowerGram(a: Matrix, of: 'rows' | 'columns', scale = 1): Matrix {
  const [order, depth] = of === 'rows' ? [a.rows, a.columns] : [a.columns, a.rows];
  const gram = kernelMatrix(order, order);
  const blas = openBlas();
  if (blas) {
    const modes = [CBLAS.rowMajor, CBLAS.lower, of === 'rows' ? CBLAS.plain : CBLAS.transposed];
    blas.routine(DSYRK)(...modes, order, depth, scale, a.data, a.columns, 0, gram.data, order);
    return gram;
  }
  if (!a.data.length) return gram;
  multiplyByKernels(a, a, gram, { transposeA: of === 'columns', transposeB: of === 'rows', lower: 'result' });
  for (let i = 0; scale !== 1 && i < gram.data.length; i++) gram.data[i] *= scale;
  return gram;
}

/** Copies a square matrix's lower triangle over its upper one, and returns it. */
export function mirrorLower(matrix: Matrix): Matrix {
  const { rows: order, data } = matrix;
  for (let i = 0; i < order; i++) for (let j = 0; j < i; j++) data[j * order + i] = data[i * order + j];
  return matrix;
}
