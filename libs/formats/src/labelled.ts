// Vectors and matrices whose rows are named by their first column.
import { badFile, formatCount, plural, quote } from '@locusmesh/errors';
import type { FloatArray, Matrix } from '@locusmesh/math';
import { GrowingArray } from './growing-array';
import { MOST_CELLS, MOST_NAMED_ROWS } from './limits';
import { orHarmonised, refuseNoRows } from './table/header';
import { openTable } from './table/open-table';
import type { Row } from './table/row';
import type { Table } from './table/table';
import { TableWriter, type WriterOptions } from './table/table-writer';

/** Rows with names, and the file that they came from. */
export interface Labels {
  path: string;
  ids: string[];
}

export interface LabelledVector extends Labels {
  /** NaN where missing. */
  values: Float64Array;
}

export interface LabelledMatrix<Data extends FloatArray = Float64Array> extends Labels {
  columnNames: string[];
  /** NaN where missing. */
  matrix: Matrix<Data>;
}

/** Goes through a table's rows, and returns their names: those in `idColumn`, or their numbers if it is −1. */
export async function readNamedRows(table: Table, idColumn: number, visit: (row: Row) => void): Promise<string[]> {
  const lines = new Map<string, number>();
  table.use(idColumn);
  await table.forEachRow((row) => {
    if (lines.size === MOST_NAMED_ROWS)
      throw row.error('FILE_TOO_LARGE', `there are more rows than the limit of ${formatCount(MOST_NAMED_ROWS)}.`);
    const id = idColumn < 0 ? `${lines.size + 1}` : row.text(idColumn);
    const earlier = lines.get(id);
    if (earlier !== undefined) throw row.error('DUPLICATE_ID', `${quote(id)} is repeated from line ${earlier}.`);
    lines.set(id, row.line);
    visit(row);
  });
  if (!lines.size) throw refuseNoRows(table);
  return [...lines.keys()];
}

/** The first column, unless R has put its row numbers in front of it, or it is the one with the values. */
function idColumnBefore({ header }: Table, valueColumn: number): number {
  const first = header[0] === '' && /^(variant|id|snp|rsid|sample|iid)$/i.test(header[1] ?? '') ? 1 : 0;
  return valueColumn === first ? -1 : first;
}

export async function readVector(path: string, name: string): Promise<LabelledVector> {
  const table = await openTable(path, { knownColumns: orHarmonised(name) });
  const column = table.requireColumn(...orHarmonised(name));
  const idColumn = table.column('variant') >= 0 ? table.column('variant') : idColumnBefore(table, column);
  const values = new GrowingArray(Float64Array);
  const ids = await readNamedRows(table, idColumn, (row) => values.push(row.numberOrMissing(column, name)));
  return { path, ids, values: values.values() };
}

/** Which column of a matrix names its rows, and the names of the columns that follow it. */
export function matrixColumnsOf(table: Table): { idColumn: number; columnNames: string[] } {
  const idColumn = idColumnBefore(table, table.width);
  return { idColumn, columnNames: table.namesFrom(idColumn + 1) };
}

/** A table with a header, row names in its first column, and numbers in the others. */
export async function readMatrix(path: string): Promise<LabelledMatrix> {
  return matrixIn(await openTable(path));
}

export function requireRoom(row: Row, cells: number): void {
  if (cells > MOST_CELLS)
    throw row.error('FILE_TOO_LARGE', `there are more cells than the limit of ${formatCount(MOST_CELLS)}.`);
}

/** The same, from a table that has been opened. */
export async function matrixIn(table: Table): Promise<LabelledMatrix> {
  const { path } = table;
  const { idColumn, columnNames } = matrixColumnsOf(table);
  const values = new GrowingArray(Float64Array);
  const ids = await readNamedRows(table, idColumn, (row) => {
    requireRoom(row, values.length + columnNames.length);
    for (let j = 0; j < columnNames.length; j++) values.push(row.numberOrMissing(idColumn + 1 + j, columnNames[j]));
  });
  return { path, ids, columnNames, matrix: { rows: ids.length, columns: columnNames.length, data: values.values() } };
}

export function writeMatrix(
  path: string,
  { corner, ids, columnNames }: { corner: string; ids: readonly string[]; columnNames: readonly string[] },
  { rows, columns, data }: Matrix<FloatArray>,
  options?: WriterOptions,
): void {
  const writer = new TableWriter(path, [corner, ...columnNames], options);
  for (let i = 0; i < rows; i++) {
    writer.text(ids[i]);
    for (let j = 0; j < columns; j++) writer.number(data[i * columns + j]);
    writer.endRow();
  }
  writer.close();
}

/** Finds the place of a name among `ids`: as it is written, or else in another letter case if only one fits so. */
export function nameFinder(ids: readonly string[]): (name: string) => number | undefined {
  const exact = new Map(ids.map((id, i) => [id, i]));
  let loose: Map<string, number | undefined> | undefined;
  return (name) => {
    if (exact.has(name)) return exact.get(name);
    if (!loose) {
      loose = new Map();
      for (const [i, id] of ids.entries()) loose.set(id.toLowerCase(), loose.has(id.toLowerCase()) ? undefined : i);
    }
    return loose.get(name.toLowerCase());
  };
}

/** Where each of the wanted rows lies among those that `source` has. It may have more, but must lack none. */
export function positionsOf(wanted: Labels, source: Labels): Int32Array {
  const find = nameFinder(source.ids);
  const positions = Int32Array.from(wanted.ids, (id) => find(id) ?? -1);
  const isRespelt = (i: number): boolean => source.ids[positions[i]] !== wanted.ids[i];
  // Two wanted names that differ only in case are two things, and cannot share a row.
  const claims = new Int32Array(source.ids.length);
  for (const position of positions) if (position >= 0) claims[position]++;
  const absent = wanted.ids.filter((_, i) => positions[i] < 0 || (isRespelt(i) && claims[positions[i]] > 1));
  if (absent.length) {
    const cause = `it has ${plural(source.ids.length, 'name')} and lacks ${absent.length} of the ${wanted.ids.length} in ${wanted.path}, such as ${quote(absent[0])}; its own look like ${quote(source.ids[0])}.`;
    throw badFile('IDS_DIFFER', source, cause);
  }
  return positions;
}

/** A vector's values for the wanted rows, in their order. */
export async function readVectorFor(wanted: Labels, path: string, name: string): Promise<Float64Array> {
  const vector = await readVector(path, name);
  return Float64Array.from(positionsOf(wanted, vector), (i) => vector.values[i]);
}
