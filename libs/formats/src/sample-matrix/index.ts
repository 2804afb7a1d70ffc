import { badFile, plural, quote } from '@locusmesh/errors';
import { GrowingArray } from '../growing-array';
import { type Labels, readNamedRows, requireRoom } from '../labelled';
import { openTable } from '../table/open-table';
import type { Row } from '../table/row';
import type { Table } from '../table/table';

export interface SampleTable extends Labels {
  columnNames: string[];
  /** Bytes, as long as every entry is a single digit. */
  matrix: { rows: number; columns: number; data: Float64Array | Uint8Array };
}

const ZERO = 48;
/** Pages cost nothing until they are touched, and growing touches them twice. */
const RESERVED_DIGITS = 1 << 26;

/** PLINK's IID, or else the first column that is not R's row numbers. */
function idColumnOf(table: Table): number {
  const iid = table.column('IID');
  if (iid === 0 || iid === 1) return iid;
  return table.header[0] === '' && /^(id|sample)$/i.test(table.header[1] ?? '') ? 1 : 0;
}

/** Fills `out` from the fields that start at `first`, unless one of them is not a single digit. */
function readDigits({ bytes, starts, ends }: Row, first: number, out: Uint8Array): boolean {
  for (let j = 0; j < out.length; j++) {
    const start = starts[first + j];
    const digit = bytes[start] - ZERO;
    if (ends[first + j] !== start + 1 || digit < 0 || digit > 9) return false;
    out[j] = digit;
  }
  return true;
}

function completeNumber(row: Row, column: number, name: string): number {
  const value = row.numberOrMissing(column, name);
  if (Number.isFinite(value)) return value;
  const cause = `${name} is ${Number.isNaN(value) ? 'missing' : 'infinite'}; fill it in, as with the column's mean, or leave the sample out.`;
  throw row.error('MISSING_VALUE', cause);
}

/** A table with a row for each sample, named in its first column (or by FID and IID), and numbers in the others. */
export async function readSampleTable(path: string, { mayBeMissing = false } = {}): Promise<SampleTable> {
  const table = await openTable(path);
  const first = idColumnOf(table) + 1;
  const columnNames = table.namesFrom(first);
  const columns = columnNames.length;
  const digits = new GrowingArray(Uint8Array, RESERVED_DIGITS);
  let numbers: GrowingArray<Float64Array> | undefined;
  const ids = await readNamedRows(table, first - 1, (row) => {
    if (!numbers) {
      if (readDigits(row, first, digits.extend(columns))) return;
      digits.length -= columns;
      requireRoom(row, digits.length);
      numbers = new GrowingArray(Float64Array);
      numbers.extend(digits.length).set(digits.values());
    }
    requireRoom(row, numbers.length + columns);
    for (let j = 0; j < columns; j++) {
      const name = columnNames[j];
      numbers.push(mayBeMissing ? row.numberOrMissing(first + j, name) : completeNumber(row, first + j, name));
    }
  });
  const seen = new Set<string>();
  const repeated = columnNames.find((name) => seen.size === seen.add(name).size);
  if (repeated !== undefined) throw badFile('DUPLICATE_ID', table, `the header has ${quote(repeated)} twice.`);
  if (!columns)
    throw badFile('MISSING_COLUMN', table, `it names ${plural(ids.length, 'sample')}, but holds no numbers.`);
  const data = (numbers ?? digits).values();
  return { path, ids, columnNames, matrix: { rows: ids.length, columns, data } };
}

/** One column of such a table, with NaN where it is missing. A table of that column alone numbers its samples from 1. */
export async function readSampleColumn(path: string, name: string): Promise<Labels & { values: Float64Array }> {
  const table = await openTable(path, { knownColumns: [name] });
  const [column, idColumn] = [table.requireColumn(name), idColumnOf(table)];
  const values = new GrowingArray(Float64Array);
  const ids = await readNamedRows(table, column === idColumn ? -1 : idColumn, (row) =>
    values.push(row.numberOrMissing(column, name)),
  );
  return { path, ids, values: values.values() };
}
