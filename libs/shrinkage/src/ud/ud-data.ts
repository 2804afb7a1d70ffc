import { badInput, plural } from '@locusmesh/errors';
import { type Matrix, type MatrixLike, cholesky, identity, toDoubleMatrix } from '@locusmesh/math';
import { type TableNames, cellName, checkedCovariance, notDefinite, rowName } from './checks';
import { repaired } from './components';
import { type EffectTables, scaleEffects } from './effects';
import type { Observations } from './observations';

export interface UdData extends Partial<EffectTables> {
  /** Complete rows whose error covariance is V, instead of `bhat` and `shat`. */
  dat?: MatrixLike;
  /** The error covariance, or with `bhat` the error correlation. Default: I. */
  v?: MatrixLike;
  /** One V for each row instead. */
  rowV?: readonly MatrixLike[];
}

function rowsOf(input: UdData, alpha: number): Pick<Observations, 'x' | 's'> {
  const { dat, bhat, shat } = input;
  if (alpha !== 0 && alpha !== 1) throw badInput('BAD_OPTION', `--alpha must be 0 or 1, not ${alpha}.`);
  if (bhat && !dat) return scaleEffects({ ...input, bhat }, alpha);
  if (!dat || bhat || shat !== undefined)
    throw badInput('MISSING_OPTION', 'Give either --dat, or --Bhat with its --Shat.');
  const x = toDoubleMatrix(dat, 'dat');
  const at = x.data.findIndex((value) => !Number.isFinite(value));
  if (at < 0) return { x };
  const cause = 'dat is missing or infinite. Give a table with missing values as --Bhat.';
  throw badInput('MISSING_VALUE', `In ${cellName(input, x, at)}, ${cause}`);
}

function checkedV(given: MatrixLike, order: number, what: string, warnings: string[]): Matrix {
  const checked = checkedCovariance(given, order, what);
  if (cholesky(checked)) return checked;
  const v = repaired(checked, what, warnings);
  if (!cholesky(v)) throw notDefinite(what);
  return v;
}

function errorsOf(input: UdData & TableNames, { rows, columns }: Matrix, warnings: string[]): Observations['v'] {
  const { v, rowV } = input;
  if (!rowV) return v ? checkedV(v, columns, 'V', warnings) : identity(columns);
  if (v) throw badInput('CONFLICTING_OPTIONS', 'Give one V, or one for each row, but not both.');
  if (rowV.length !== rows) {
    throw badInput(
      'SIZES_DIFFER',
      `There are ${plural(rows, 'row')}, but V has ${plural(rowV.length, 'matrix', 'matrices')}.`,
    );
  }
  const repairs: string[] = [];
  const matrices = rowV.map((given, i) => checkedV(given, columns, `The V of ${rowName(input, i)}`, repairs));
  if (repairs.length)
    warnings.push(repairs.length > 1 ? `${repairs[0]} So were those of ${repairs.length - 1} more.` : repairs[0]);
  return (row) => matrices[row];
}

export function observationsOf(input: UdData, alpha: number, warnings: string[]): Observations {
  const { x, s } = rowsOf(input, alpha);
  if (x.rows < 2 || x.columns < 2) {
    throw badInput(
      'TOO_FEW_ROWS',
      `At least 2 rows and 2 columns are needed, but the data are ${x.rows} × ${x.columns}.`,
    );
  }
  return { x, s, v: errorsOf(input, x, warnings), ids: input.ids };
}
