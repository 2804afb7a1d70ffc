// Long tables of estimates, with a few columns of numbers.
import { badFile } from '@locusmesh/errors';
import { type Table, TableWriter } from '@locusmesh/formats';
import { RowNames } from './row-names';

/** The column `id`, or else the row names that R writes under an empty heading. */
export function rowNamesOf(table: Table): RowNames {
  return new RowNames(table.column('id') < 0 && table.header[0] === '' ? table.use(0) : table.column('id'));
}

/** The number that an option gives in place of a column's name. A column of that very name comes first. */
export function numberInPlaceOf(table: Table, option: string): number | undefined {
  const number = option.trim() === '' ? NaN : Number(option);
  return Number.isNaN(number) || table.header.includes(option) ? undefined : number;
}

export function requireRows(table: Table, count: number): void {
  if (!count) throw badFile('EMPTY_FILE', table, 'the table has a header but no rows.');
}

/** A heading, and a value for each row or one for all. */
export type NumberColumn = [name: string, values: Float64Array | number];

export function writeByRow(path: string, names: RowNames, count: number, columns: NumberColumn[]): void {
  const writer = new TableWriter(path, ['id', ...columns.map(([name]) => name)]);
  const values = columns.map(([, column]) => column);
  for (let i = 0; i < count; i++) {
    names.write(writer, i);
    for (const column of values) writer.number(typeof column === 'number' ? column : column[i]);
    writer.endRow();
  }
  writer.close();
}

/** Those of the columns that are there. */
export function present(columns: Record<string, NumberColumn[1] | undefined | false>): NumberColumn[] {
  return Object.entries(columns).filter((entry): entry is NumberColumn => entry[1] !== undefined && entry[1] !== false);
}
