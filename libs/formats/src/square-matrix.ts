import { badFile, formatCount, plural } from '@locusmesh/errors';
import { type FloatArray, type Matrix, kernelMatrix } from '@locusmesh/math';
import { type LabelledMatrix, type Labels, matrixIn, nameFinder, positionsOf } from './labelled';
import { LARGEST_ORDER } from './limits';
import { isNpy, readNpy } from './npy';
import { openTable } from './table/open-table';
import type { Table } from './table/table';

export function orderTooLarge(place: { path: string; line?: number }, order: number): Error {
  const cause = `the matrix has ${plural(order, 'column')}, past the limit of ${formatCount(LARGEST_ORDER)}; use a smaller region.`;
  return badFile('PROBLEM_TOO_LARGE', place, cause);
}

/** Refuses a square matrix by its first row, of which `labels` fields hold no numbers. */
export async function requireSmallEnough(table: Table, labels = 0): Promise<Table> {
  if (table.width - labels <= LARGEST_ORDER) return table;
  await table.close();
  throw orderTooLarge(table, table.width - labels);
}

/**
 * LD, or another matrix with a row and a column for each of the wanted variants, in kernel memory and in their order.
 * A labelled table may hold more variants, in any order. An .npy has no names, so it must hold just these.
 */
export async function readSquareMatrixFor(wanted: Labels, path: string): Promise<Matrix<FloatArray>> {
  const order = wanted.ids.length;
  if (/\.npy$/i.test(path) || isNpy(path)) {
    const matrix = readNpy(path);
    if (matrix.rows === order && matrix.columns === order) return matrix;
    const cause = `the matrix is ${matrix.rows} × ${matrix.columns}, but ${wanted.path} has ${plural(order, 'variant')}.`;
    throw badFile('SIZES_DIFFER', { path }, cause);
  }
  const table = await requireSmallEnough(await openTable(path), 1);
  return squareMatrixFor(wanted, await matrixIn(table));
}

/** The same, from a table that has been read. */
export function squareMatrixFor(wanted: Labels, table: LabelledMatrix): Matrix {
  const order = wanted.ids.length;
  const { rows, columns, data } = table.matrix;
  if (rows !== columns) {
    throw badFile(
      'NOT_SQUARE',
      table,
      `the matrix is ${rows} × ${columns}; it must be square, with a header and a first column that name its variants.`,
    );
  }
  const rowOf = positionsOf(wanted, table);
  // R turns a header like 1:100:A:G into X1.100.A.G. Columns that are not named like the rows are taken in their order.
  const findRow = nameFinder(table.ids);
  const columnOf = table.columnNames.every((name) => findRow(name) !== undefined)
    ? positionsOf(wanted, { path: table.path, ids: table.columnNames })
    : rowOf;
  const matrix = kernelMatrix(order, order);
  for (let i = 0; i < order; i++) {
    for (let j = 0; j < order; j++) matrix.data[i * order + j] = data[rowOf[i] * columns + columnOf[j]];
  }
  return matrix;
}

/** These rows and columns, in rising order, moved to the start of the matrix's own memory. The rest is lost. */
export function shrinkSquareMatrix({ rows, data }: Matrix<FloatArray>, kept: readonly number[]): Matrix<FloatArray> {
  const order = kept.length;
  for (let i = 0; i < order && order < rows; i++) {
    for (let j = 0; j < order; j++) data[i * order + j] = data[kept[i] * rows + kept[j]];
  }
  return { rows: order, columns: order, data: data.subarray(0, order * order) };
}
