import { badFile } from '@locusmesh/errors';
import type { Matrix } from '@locusmesh/math';
import { GrowingArray } from '../growing-array';
import { requireRoom } from '../labelled';
import { type RObject, attributeOf, matrixOf, numbersOf, readRData, readRds } from '../rds';
import { requireSmallEnough } from '../square-matrix';
import { openTable } from '../table/open-table';
import { readMatrixMarket } from './matrix-market';
import { readPlainRds } from './plain-rds';

/** R's order of entries serves as it is, since the matrix is symmetric. */
function symmetricOf(object: RObject | undefined): Matrix | undefined {
  const shape = numbersOf(attributeOf(object, 'dim'));
  if (object?.type !== 'double' || shape?.length !== 2) return matrixOf(object)?.matrix;
  const [rows, columns] = shape;
  return rows * columns === object.values.length ? { rows, columns, data: object.values } : undefined;
}

async function readBareTable(path: string): Promise<Matrix> {
  const table = await requireSmallEnough(await openTable(path, { hasHeader: false }));
  const values = new GrowingArray(Float64Array);
  await table.forEachRow((row) => {
    requireRoom(row, values.length + table.width);
    for (let j = 0; j < table.width; j++) values.push(row.numberOrMissing(j, 'a value'));
  });
  return { rows: values.length / table.width, columns: table.width, data: values.values() };
}

/**
 * A symmetric matrix without names, as `rds`, `rdata` (its first matrix), `mtx`, `csv` or `txt`. NA is NaN.
 * It may be in kernel memory, and of another order than the expected one.
 */
export async function readStoredMatrix(path: string, format: string, expectedOrder: number): Promise<Matrix> {
  const data = format === 'rds' ? await readPlainRds(path, expectedOrder ** 2) : undefined;
  if (data) return { rows: expectedOrder, columns: expectedOrder, data };
  if (format === 'mtx') return readMatrixMarket(path, expectedOrder);
  if (format === 'csv' || format === 'txt') return readBareTable(path);
  const objects = format === 'rdata' ? [...(await readRData(path)).values()] : [await readRds(path)];
  const matrix = objects.map(symmetricOf).find((found) => found !== undefined);
  if (matrix) return matrix;
  throw badFile('NOT_A_MATRIX', { path }, 'it holds no plain numeric matrix; save the result of as.matrix().');
}
