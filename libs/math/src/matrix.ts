import { badInput } from '@locusmesh/errors';
import { kernelVector } from './kernel-memory';

export type FloatArray = Float64Array | Float32Array;

/** Entry (i, j) is `data[i * columns + j]`. */
export interface Matrix<Data extends FloatArray = Float64Array> {
  rows: number;
  columns: number;
  data: Data;
}

/** What the public libraries take for a matrix: ours, an array of rows, or one of ml-matrix. */
export type MatrixLike = Matrix<FloatArray> | readonly ArrayLike<number>[] | { to2DArray(): number[][] };

export function zeros(rows: number, columns: number): Matrix {
  return { rows, columns, data: new Float64Array(rows * columns) };
}

/** A matrix of zeros that kernels use in place. See `kernelArray` for how long it lives. */
export function kernelMatrix(rows: number, columns: number): Matrix {
  return { rows, columns, data: kernelVector(rows * columns) };
}

export function identity(order: number): Matrix {
  const matrix = zeros(order, order);
  for (let i = 0; i < order; i++) matrix.data[i * order + i] = 1;
  return matrix;
}

/** A view, not a copy. */
export function rowOf<Data extends FloatArray>({ columns, data }: Matrix<Data>, row: number): Data {
  return data.subarray(row * columns, (row + 1) * columns) as Data;
}

export function transpose({ rows, columns, data }: Matrix<FloatArray>): Matrix {
  const result = zeros(columns, rows);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) result.data[j * rows + i] = data[i * columns + j];
  return result;
}

/** One of ours comes back as it is, without a copy. `name` is for the error about a ragged one. */
export function toMatrix(given: MatrixLike, name: string): Matrix<FloatArray> {
  if (!given) throw badInput('MISSING_OPTION', `${name} is missing.`);
  if ('to2DArray' in given) return toMatrix(given.to2DArray(), name);
  if ('columns' in given) {
    const { rows, columns, data } = given;
    if (data.length === rows * columns) return given;
    throw badInput('RAGGED_MATRIX', `${name} is said to be ${rows} × ${columns} but holds ${data.length} numbers.`);
  }
  const matrix = zeros(given.length, given[0]?.length ?? 0);
  for (const [i, row] of given.entries()) {
    if (row.length !== matrix.columns) {
      throw badInput('RAGGED_MATRIX', `Row ${i + 1} of ${name} has ${row.length} numbers, not ${matrix.columns}.`);
    }
    matrix.data.set(row, i * matrix.columns);
  }
  return matrix;
}

/** The same, in double precision. */
export function toDoubleMatrix(given: MatrixLike, name: string): Matrix {
  const { rows, columns, data } = toMatrix(given, name);
  return { rows, columns, data: data.BYTES_PER_ELEMENT === 8 ? (data as Float64Array) : Float64Array.from(data) };
}
