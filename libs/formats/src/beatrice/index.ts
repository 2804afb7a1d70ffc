// BEATRICE's inputs, which have no header and are matched by their order.
import { badFile, plural, quote } from '@locusmesh/errors';
import { type FloatArray, type Matrix, kernelMatrix } from '@locusmesh/math';
import type { LabelledVector, Labels } from '../labelled';
import { isNpy } from '../npy';
import { readSquareMatrixFor, requireSmallEnough } from '../square-matrix';
import { openTable } from '../table/open-table';
import type { Row } from '../table/row';

async function readNamedValues(path: string, noun: string, valueOf: (row: Row) => number): Promise<LabelledVector> {
  const table = await openTable(path, { hasHeader: false });
  const [ids, values]: [string[], number[]] = [[], []];
  let isFirst = true;
  await table.forEachRow((row) => {
    if (row.count !== 2) {
      throw row.error(
        'WRONG_FIELD_COUNT',
        `this row has ${plural(row.count, 'field')}, but needs a name and a ${noun}.`,
      );
    }
    const isHeader = isFirst && /^(z|z[-_. ]?score|prior|probability)$/i.test(row.text(1));
    isFirst = false;
    if (isHeader) return;
    ids.push(row.text(0));
    values.push(valueOf(row));
  });
  if (!ids.length) throw badFile('EMPTY_FILE', table, 'the table has no rows.');
  return { path, ids, values: Float64Array.from(values) };
}

export function readBeatriceScores(path: string): Promise<LabelledVector> {
  return readNamedValues(path, 'z-score', (row) => row.finiteNumber(1, 'the z-score'));
}

/** In the order of the variants. A file that lists the same names in another order is matched by name. */
export async function readBeatricePriors(path: string, variants: Labels): Promise<Float64Array> {
  const { ids, values } = await readNamedValues(path, 'prior probability', (row) => {
    const prior = row.finiteNumber(1, 'the prior probability');
    if (prior > 0 && prior < 1) return prior;
    throw row.error(
      'BAD_PRIOR',
      `the prior probability is ${quote(row.text(1))}, but must lie strictly between 0 and 1.`,
    );
  });
  if (ids.length !== variants.ids.length) {
    const cause = `it has ${plural(ids.length, 'prior')}, but ${variants.path} has ${plural(variants.ids.length, 'variant')}.`;
    throw badFile('SIZES_DIFFER', { path }, cause);
  }
  const byName = new Map(ids.map((id, j) => [id, values[j]]));
  const hasSameNames = byName.size === ids.length && variants.ids.every((id) => byName.has(id));
  return hasSameNames ? Float64Array.from(variants.ids, (id) => byName.get(id) as number) : values;
}

/** A bare square matrix, as text or .npy, in kernel memory. */
export async function readBeatriceLd(path: string, variants: Labels): Promise<Matrix<FloatArray>> {
  if (/\.npy$/i.test(path) || isNpy(path)) return readSquareMatrixFor(variants, path);
  const order = variants.ids.length;
  const table = await requireSmallEnough(await openTable(path, { hasHeader: false }));
  const matrix = table.width === order ? kernelMatrix(order, order) : undefined;
  let rows = 0;
  await table.forEachRow((row) => {
    if (matrix && rows < order) {
      for (let j = 0; j < order; j++) matrix.data[rows * order + j] = row.finiteNumber(j, 'a correlation');
    }
    rows++;
  });
  if (matrix && rows === order) return matrix;
  const shape = `the matrix is ${rows} × ${table.width}`;
  if (rows !== table.width)
    throw badFile('NOT_SQUARE', table, `${shape}; it must be square, with no header or row names.`);
  throw badFile('SIZES_DIFFER', table, `${shape}, but ${variants.path} has ${plural(order, 'variant')}.`);
}
