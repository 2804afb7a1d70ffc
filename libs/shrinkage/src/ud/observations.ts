import { type Matrix, rowOf } from '@locusmesh/math';
import type { NoisyRow } from '@locusmesh/math/multivariate-normal';
import { matrixOf } from '@locusmesh/math/small-matrices';
import type { TableNames } from './checks';

/** Rows seen with noise: row i has the error covariance Sᵢ Vᵢ Sᵢ. */
export interface Observations extends TableNames {
  /** NaN where missing. */
  x: Matrix;
  /** Row i is the diagonal of Sᵢ. Without it, I. */
  s?: Matrix;
  v: Matrix | ((row: number) => Matrix);
}

export function noisyRow({ x, s, v }: Observations, row: number): NoisyRow {
  const scales = s ? rowOf(s, row) : new Float64Array(x.columns).fill(1);
  return { x: rowOf(x, row), scales, v: typeof v === 'function' ? v(row) : v };
}

export function errorCovariance({ scales, v }: Omit<NoisyRow, 'x'>): Matrix {
  return matrixOf(v.rows, v.rows, (i, j) => scales[i] * scales[j] * v.data[i * v.rows + j]);
}

export function isComplete({ columns, data }: Matrix, row: number): boolean {
  for (let at = row * columns; at < (row + 1) * columns; at++) if (Number.isNaN(data[at])) return false;
  return true;
}

export function areRowsEqual({ columns, data }: Matrix, a: number, b: number): boolean {
  for (let j = 0; j < columns; j++) if (data[a * columns + j] !== data[b * columns + j]) return false;
  return true;
}

/** The complete rows that have the same errors as the first complete one. */
export function rowsSharingErrors({ x, s, v }: Observations): number[] {
  const rows: number[] = [];
  if (typeof v === 'function') return rows;
  for (let i = 0; i < x.rows; i++) if (isComplete(x, i) && (!s || areRowsEqual(s, rows[0] ?? i, i))) rows.push(i);
  return rows;
}

/** The one error covariance of all rows, if there is one. */
export function commonCovariance(observations: Observations): Matrix | undefined {
  if (rowsSharingErrors(observations).length < observations.x.rows) return undefined;
  return errorCovariance(noisyRow(observations, 0));
}
