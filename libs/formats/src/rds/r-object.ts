// R's objects, and ways to make and to read the common ones. A reader gives undefined for an object of another kind.
import { type FloatArray, type Matrix, transpose, zeros } from '@locusmesh/math';

/** NA in a logical or integer vector. */
const NA_INTEGER = -(2 ** 31);

export type RContents =
  | { type: 'null' }
  | { type: 'logical' | 'integer'; values: Int32Array }
  /** NA is NaN. */
  | { type: 'double'; values: Float64Array }
  /** NA is null. */
  | { type: 'character'; values: (string | null)[] }
  /** Pairlists too. */
  | { type: 'list'; values: RObject[] }
  | { type: 'symbol'; name: string }
  /** Functions, environments and the like, which are stepped over. An S4 object's slots are its attributes. */
  | { type: 'other' };

export type RObject = RContents & { attributes?: Map<string, RObject> };

export interface RMatrix {
  /** In row order, with NaN for NA. */
  matrix: Matrix;
  rowNames?: string[];
  columnNames?: string[];
}

export const R_NULL: RObject = { type: 'null' };

export const attributeOf = (object: RObject | undefined, name: string): RObject | undefined =>
  object?.attributes?.get(name);

/** A numeric or logical vector, with NaN for NA. A factor's codes are no numbers. */
export function numbersOf(object: RObject | undefined): Float64Array | undefined {
  if (object?.type === 'double') return object.values;
  if ((object?.type !== 'integer' && object?.type !== 'logical') || attributeOf(object, 'levels')) return undefined;
  return Float64Array.from(object.values).map((value) => (value === NA_INTEGER ? NaN : value));
}

/** Any vector as text, a factor by its labels, with `NA` for NA. */
export function stringsOf(object: RObject | undefined): string[] | undefined {
  if (object?.type === 'character') return object.values.map((value) => value ?? 'NA');
  const levels = attributeOf(object, 'levels');
  if (object?.type === 'integer' && levels?.type === 'character') {
    return Array.from(object.values, (code) => levels.values[code - 1] ?? 'NA');
  }
  const numbers = numbersOf(object);
  if (!numbers) return undefined;
  const spell = (value: number): string => (object?.type !== 'logical' ? `${value}` : value ? 'TRUE' : 'FALSE');
  return Array.from(numbers, (value) => (Number.isNaN(value) ? 'NA' : spell(value)));
}

/** The members of a named list, or the columns of a data frame, in order. Of two with one name, the first counts. */
export function membersOf(object: RObject | undefined): Map<string, RObject> | undefined {
  if (object?.type !== 'list') return undefined;
  const members = new Map<string, RObject>();
  for (const [i, name] of (stringsOf(attributeOf(object, 'names')) ?? []).entries()) {
    if (i < object.values.length && !members.has(name)) members.set(name, object.values[i]);
  }
  return members;
}

function namesOfLength(object: RObject | undefined, length: number): string[] | undefined {
  const names = stringsOf(object);
  return names?.length === length ? names : undefined;
}

function matrixOfFrame(frame: RObject, members: RObject[]): RMatrix | undefined {
  const columns = members.map(numbersOf).filter((column) => column !== undefined);
  const rows = columns.at(0)?.length ?? 0;
  if (columns.length < members.length || columns.some(({ length }) => length !== rows)) return undefined;
  const matrix = zeros(rows, columns.length);
  for (const [j, column] of columns.entries()) {
    for (let i = 0; i < rows; i++) matrix.data[i * columns.length + j] = column[i];
  }
  // R stores the row names 1, 2, … as a pair of integers.
  const rowNames = attributeOf(frame, 'row.names');
  return {
    matrix,
    rowNames: rowNames?.type === 'character' ? namesOfLength(rowNames, rows) : undefined,
    columnNames: namesOfLength(attributeOf(frame, 'names'), columns.length),
  };
}

/** A numeric matrix, or a data frame whose columns are all numeric. */
export function matrixOf(object: RObject | undefined): RMatrix | undefined {
  if (object?.type === 'list' && attributeOf(object, 'row.names')) return matrixOfFrame(object, object.values);
  const [data, shape] = [numbersOf(object), numbersOf(attributeOf(object, 'dim'))];
  if (!data || shape?.length !== 2) return undefined;
  const [rows, columns] = shape;
  if (!shape.every((size) => Number.isInteger(size) && size >= 0) || rows * columns !== data.length) return undefined;
  const names = attributeOf(object, 'dimnames');
  const [rowNames, columnNames] = names?.type === 'list' ? names.values : [];
  return {
    matrix: data.length ? transpose({ rows: columns, columns: rows, data }) : { rows, columns, data },
    rowNames: namesOfLength(rowNames, rows),
    columnNames: namesOfLength(columnNames, columns),
  };
}

export const rDoubles = (values: ArrayLike<number>): RObject => ({ type: 'double', values: Float64Array.from(values) });
const rIntegers = (values: ArrayLike<number>): RObject => ({ type: 'integer', values: Int32Array.from(values) });
export const rStrings = (values: readonly string[]): RObject => ({ type: 'character', values: [...values] });

export function rList(members: Iterable<readonly [name: string, value: RObject]>): RObject {
  const pairs = [...members];
  const attributes = new Map([['names', rStrings(pairs.map(([name]) => name))]]);
  return { type: 'list', values: pairs.map(([, value]) => value), attributes };
}

export function rMatrix(
  matrix: Matrix<FloatArray>,
  rowNames?: readonly string[],
  columnNames?: readonly string[],
): RObject {
  const names = [rowNames, columnNames];
  const attributes = new Map([['dim', rIntegers([matrix.rows, matrix.columns])]]);
  if (names.some((list) => list?.length)) {
    attributes.set('dimnames', { type: 'list', values: names.map((list) => (list?.length ? rStrings(list) : R_NULL)) });
  }
  return { type: 'double', values: transpose(matrix).data, attributes };
}
