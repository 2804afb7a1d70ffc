// Algebra on matrices of a few dozen rows. Each function returns a new matrix.
import { cholesky } from '../cholesky';
import type { Eigendecomposition } from '../eigen';
import { type Matrix, rowOf, zeros } from '../matrix';
import { multiply } from '../product';
import { scaleInto } from '../vectors';

export function matrixOf(rows: number, columns: number, entry: (i: number, j: number) => number): Matrix {
  const matrix = zeros(rows, columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) matrix.data[i * columns + j] = entry(i, j);
  return matrix;
}

export function scaled(a: Matrix, scale: number): Matrix {
  const data = new Float64Array(a.data.length);
  scaleInto(scale, a.data, data);
  return { rows: a.rows, columns: a.columns, data };
}

/** A + scale · B */
export function added(a: Matrix, b: Matrix, scale = 1): Matrix {
  const data = new Float64Array(a.data.length);
  for (let i = 0; i < data.length; i++) data[i] = a.data[i] + scale * b.data[i];
  return { rows: a.rows, columns: a.columns, data };
}

/** u u' */
export function outer(u: ArrayLike<number>): Matrix {
  return matrixOf(u.length, u.length, (i, j) => u[i] * u[j]);
}

export function diagonalOf({ rows, data }: Matrix): Float64Array {
  return new Float64Array(rows).map((_, i) => data[i * rows + i]);
}

export function symmetrised({ rows: order, data }: Matrix): Matrix {
  const result = zeros(order, order);
  for (let i = 0; i < order; i++) {
    for (let j = 0; j < order; j++) result.data[i * order + j] = (data[i * order + j] + data[j * order + i]) / 2;
  }
  return result;
}

/** A B A' for a symmetric B. The result is exactly symmetric. */
export function sandwich(a: Matrix, b: Matrix): Matrix {
  return symmetrised(multiply(multiply(a, b), a, { transposeB: true }));
}

/** Σ value · v v' over the rows v: the matrix with these eigenvectors and eigenvalues. */
export function fromEigen({ values, vectors }: Eigendecomposition): Matrix {
  const weighted = zeros(vectors.rows, vectors.columns);
  for (let i = 0; i < vectors.rows; i++) scaleInto(values[i], rowOf(vectors, i), rowOf(weighted, i));
  return symmetrised(multiply(weighted, vectors, { transposeA: true }));
}

export function invertLower({ rows: order, data }: Matrix): Matrix {
  const inverse = zeros(order, order);
  const out = inverse.data;
  for (let i = 0; i < order; i++) {
    const reciprocal = 1 / data[i * order + i];
    for (let k = 0; k < i; k++) {
      const factor = data[i * order + k] * reciprocal;
      for (let j = 0; j <= k; j++) out[i * order + j] -= factor * out[k * order + j];
    }
    out[i * order + i] = reciprocal;
  }
  return inverse;
}

/** Undefined unless the matrix is positive definite. */
export function invertDefinite(a: Matrix): Matrix | undefined {
  const factor = cholesky(a);
  const whitener = factor && invertLower(factor);
  return whitener && multiply(whitener, whitener, { transposeA: true });
}

/** The given rows, in that order. */
export function pickRows({ columns, data }: Matrix, rows: ArrayLike<number>): Matrix {
  return matrixOf(rows.length, columns, (i, j) => data[rows[i] * columns + j]);
}
