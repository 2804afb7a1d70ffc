import { badFile, badInput, plural, quote } from '@locusmesh/errors';
import {
  FULL_PRECISION,
  type LabelledMatrix,
  type Labels,
  positionsOf,
  readMatrix,
  writeMatrix,
} from '@locusmesh/formats';
import { conditionOrder } from '@locusmesh/formats/matrix-list';
import type { Matrix } from '@locusmesh/math';
import { matrixOf, pickRows } from '@locusmesh/math/small-matrices';

/** A table's columns as conditions, which need distinct names. */
export function conditionsOf({ path, columnNames }: Pick<LabelledMatrix, 'path' | 'columnNames'>): Labels {
  if (!columnNames.length)
    throw badFile('MISSING_COLUMN', { path }, 'there is no column beside the names of the rows.');
  const repeated = columnNames.find((name, j) => columnNames.indexOf(name) < j);
  if (repeated === undefined) return { path, ids: columnNames };
  throw badFile('DUPLICATE_ID', { path }, `two columns are called ${quote(repeated)}.`);
}

export function inConditionOrder(table: LabelledMatrix, conditions: Labels): Matrix {
  const order = conditionOrder(conditions, conditionsOf(table));
  if (order.every((column, j) => column === j)) return table.matrix;
  return matrixOf(table.ids.length, order.length, (i, j) => table.matrix.data[i * order.length + order[j]]);
}

/** A table in the order of the given rows and conditions, which must be all that it has. */
export async function readMatrixFor(rows: Labels, conditions: Labels, path: string): Promise<Matrix> {
  const table = await readMatrix(path);
  const matrix = inConditionOrder(table, conditions);
  if (table.ids.length !== rows.ids.length) {
    throw badFile(
      'SIZES_DIFFER',
      table,
      `it has ${plural(table.ids.length, 'row')}, but ${rows.path} has ${rows.ids.length}.`,
    );
  }
  return pickRows(matrix, positionsOf(rows, table));
}

export function requireOneForm(flag: string, path: string | undefined, literal: unknown): void {
  if (path && literal !== undefined)
    throw badInput('CONFLICTING_OPTIONS', `Give ${flag} as a file or a value, not both.`);
}

/** What a flag that takes a table or one number was given. */
export async function readTableOrNumber(
  { rows, conditions }: { rows: Labels; conditions: Labels },
  flag: string,
  path?: string,
  value?: number,
): Promise<Matrix | number | undefined> {
  requireOneForm(flag, path, value);
  return path ? readMatrixFor(rows, conditions, path) : value;
}

export function writeConditionMatrix(
  path: string,
  conditions: readonly string[],
  matrix: Matrix,
  digits = FULL_PRECISION,
): void {
  writeMatrix(path, { corner: 'condition', ids: conditions, columnNames: conditions }, matrix, { digits });
}
