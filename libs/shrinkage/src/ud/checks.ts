import { type LocusmeshError, badInput, quote } from '@locusmesh/errors';
import { type Matrix, type MatrixLike, cholesky, toDoubleMatrix } from '@locusmesh/math';
import { symmetrised } from '@locusmesh/math/small-matrices';

/** What messages call the rows and the columns. Without them, they are numbered from 1. */
export interface TableNames {
  ids?: readonly string[];
  conditions?: readonly string[];
}

export interface NamedMatrix<Form = Matrix> {
  name: string;
  matrix: Form;
}

/** Mirror entries may differ by this share of the largest, as rounding in a file leaves them. */
const ASYMMETRY = 1e-6;

export const rowName = ({ ids }: TableNames, row: number): string => `row ${ids ? quote(ids[row]) : row + 1}`;

/** The row and condition of the entry at this position of a table. */
export function cellName(names: TableNames, { columns }: Matrix, at: number): string {
  const column = at % columns;
  const condition = names.conditions ? quote(names.conditions[column]) : column + 1;
  return `${rowName(names, (at - column) / columns)}, condition ${condition}`;
}

export function notDefinite(what: string): LocusmeshError {
  return badInput('NOT_POSITIVE_DEFINITE', `${what} is not positive definite.`);
}

/** A finite, symmetric matrix with a row and a column for each condition. */
export function checkedCovariance(given: MatrixLike, order: number, what: string): Matrix {
  const matrix = toDoubleMatrix(given, what);
  const { rows, columns, data } = matrix;
  if (rows !== order || columns !== order) {
    throw badInput('SIZES_DIFFER', `${what} is ${rows} × ${columns}, but there are ${order} conditions.`);
  }
  let largest = 0;
  for (let i = 0; i < data.length; i++) largest = Math.max(largest, Math.abs(data[i]));
  if (!Number.isFinite(largest)) throw badInput('MISSING_VALUE', `${what} has missing or infinite values.`);
  const symmetric = symmetrised(matrix);
  const at = data.findIndex((value, i) => Math.abs(value - symmetric.data[i]) > ASYMMETRY * largest);
  if (at < 0) return symmetric;
  const place = `row ${Math.floor(at / order) + 1} and column ${(at % order) + 1}`;
  throw badInput('NOT_SYMMETRIC', `${what} is not symmetric: see ${place}.`);
}

/** Saved fits know their matrices by name. */
export function requireDistinctNames(names: readonly string[]): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) throw badInput('DUPLICATE_ID', `Two components are called ${quote(name)}; rename one.`);
    seen.add(name);
  }
}

/** The Cholesky factor of a covariance that must be positive definite. */
export function rootOf(covariance: Matrix, what: string): Matrix {
  const root = cholesky(covariance);
  if (!root) throw notDefinite(what);
  return root;
}
