// Square matrices over named conditions: one alone, or a list stacked under the columns `component` and `condition`.
import { badFile, plural, quote } from '@locusmesh/errors';
import type { Matrix } from '@locusmesh/math';
import { type Labels, nameFinder, positionsOf, requireRoom } from '../labelled';
import { refuseNoRows } from '../table/header';
import { openTable } from '../table/open-table';
import type { Row } from '../table/row';
import type { Table } from '../table/table';
import { FULL_PRECISION, TableWriter } from '../table/table-writer';

export interface ListedMatrix {
  name: string;
  matrix: Matrix;
}

/** Where each condition lies among a table's columns, which must be those conditions in any order. */
export function conditionOrder(conditions: Labels, columns: Labels): Int32Array {
  if (columns.ids.length === conditions.ids.length) return positionsOf(conditions, columns);
  const cause = `it has ${plural(columns.ids.length, 'condition')}, but ${conditions.path} has ${conditions.ids.length}.`;
  throw badFile('SIZES_DIFFER', columns, cause);
}

/** R's row numbers may stand in front of the names. */
const namesEnd = ({ header }: Table): number => header.findLastIndex((name, j) => j < 3 && /^condition$/i.test(name));

export async function isMatrixList(path: string): Promise<boolean> {
  const table = await openTable(path);
  await table.close();
  return namesEnd(table) > 0 && table.header[namesEnd(table) - 1] !== '';
}

/** Rows and columns are matched by name, and come back in the order of `conditions`. */
async function readStacked(
  table: Table,
  labelColumn: number,
  conditions: Labels,
  nameOf: (row: Row) => string,
): Promise<ListedMatrix[]> {
  const order = conditions.ids.length;
  const rowOf = nameFinder(conditions.ids);
  const matrices = new Map<string, Matrix>();
  try {
    const columns = conditionOrder(conditions, { path: table.path, ids: table.namesFrom(labelColumn + 1) });
    await table.forEachRow((row) => {
      const [name, label] = [nameOf(row), row.text(labelColumn)];
      const i = rowOf(label);
      if (i === undefined) throw row.error('IDS_DIFFER', `${quote(label)} is no condition of ${conditions.path}.`);
      requireRoom(row, matrices.size * order * order);
      const matrix = matrices.get(name) ?? {
        rows: order,
        columns: order,
        data: new Float64Array(order * order).fill(NaN),
      };
      matrices.set(name, matrix);
      if (!Number.isNaN(matrix.data[i * order]))
        throw row.error('DUPLICATE_ID', `the row ${quote(label)} is repeated.`);
      for (let j = 0; j < order; j++) {
        matrix.data[i * order + j] = row.finiteNumber(labelColumn + 1 + columns[j], conditions.ids[j]);
      }
    });
  } finally {
    await table.close();
  }
  if (!matrices.size) throw refuseNoRows(table);
  return [...matrices].map(([name, matrix]) => {
    const absent = conditions.ids.find((_, i) => Number.isNaN(matrix.data[i * order]));
    if (absent === undefined) return { name, matrix };
    throw badFile('MISSING_ROW', table, `the matrix ${name && `${quote(name)} `}has no row ${quote(absent)}.`);
  });
}

export async function readMatrixList(path: string, conditions: Labels): Promise<ListedMatrix[]> {
  const table = await openTable(path, { knownColumns: ['condition'] });
  const labelColumn = namesEnd(table);
  if (labelColumn > 0) return readStacked(table, labelColumn, conditions, (row) => row.text(labelColumn - 1));
  await table.close();
  throw badFile(
    'NOT_A_LIST',
    table,
    'a list of matrices is needed, whose columns are component, condition, and then one for each condition.',
  );
}

export async function readConditionMatrix(path: string, conditions: Labels): Promise<Matrix> {
  const table = await openTable(path);
  const [only] = await readStacked(table, Math.max(0, namesEnd(table)), conditions, () => '');
  return only.matrix;
}

/** Adds a matrix of a list to a table whose header is a key, `condition`, and the conditions. */
export function writeListed(writer: TableWriter, { name, matrix }: ListedMatrix, conditions: readonly string[]): void {
  for (let i = 0; i < matrix.rows; i++) {
    writer.text(name).text(conditions[i]);
    for (let j = 0; j < matrix.columns; j++) writer.number(matrix.data[i * matrix.columns + j]);
    writer.endRow();
  }
}

/** At full precision. */
export function writeMatrixList(
  path: string,
  key: string,
  conditions: readonly string[],
  list: Iterable<ListedMatrix>,
): void {
  const writer = new TableWriter(path, [key, 'condition', ...conditions], { digits: FULL_PRECISION });
  for (const listed of list) writeListed(writer, listed, conditions);
  writer.close();
}
