import { type Row, type Table, openTable, readPosition, requireLegible } from '@locusmesh/formats';
import { readNegLog10P } from '@locusmesh/formats/sumstats';
import { normaliseChromosome } from '@locusmesh/genetics';
import type { TableCell } from '@locusmesh/report/explorer';

/** A p-value of 0 has underflowed a double, and is drawn at the smallest one that has not. */
const STRENGTH_OF_ZERO = 323.3;

/** A row whose cells are found by their column's name. */
export class NamedRow {
  private readonly columns = new Map<string, number>();
  row!: Row;

  constructor(private readonly table: Table) {}

  /** Empty where it is missing. */
  text(name: string): string {
    const text = requireLegible(this.row.text(this.column(name)), this.row);
    return text === 'NA' ? '' : text;
  }

  chrom(name: string): string {
    return normaliseChromosome(this.text(name));
  }

  number(name: string): number {
    return this.row.finiteNumber(this.column(name), name);
  }

  position(name: string): number {
    return readPosition(this.row, this.column(name), name);
  }

  numberOrNull(name: string): number | null {
    const value = this.row.numberOrMissing(this.column(name), name);
    return Number.isNaN(value) ? null : value;
  }

  /** 0 or 1, or as R and spreadsheets write them. Missing is false. */
  flag(name: string): boolean {
    if (/^(true|false)$/i.test(this.text(name))) return this.text(name).length === 4;
    return Boolean(this.numberOrNull(name));
  }

  /** −log10 of a p-value, from its digits. */
  strength(name: string): number | null {
    const p = this.numberOrNull(name);
    if (p === null) return null;
    if (p < 0 || p > 1) throw this.row.error('BAD_P_VALUE', `${name} is ${p}, which is no p-value.`);
    const strength = readNegLog10P(this.row, this.column(name));
    return strength === Infinity ? STRENGTH_OF_ZERO : strength;
  }

  /** Every cell, for showing. Numbers sort as numbers, and keep four digits unless they are whole. */
  cells(): TableCell[] {
    return this.row.texts().map((text) => {
      requireLegible(text, this.row);
      if (text === 'NA') return null;
      const value = /^[+-]?(0|[1-9]\d*)?(\.\d*)?(e[+-]?\d+)?$/i.test(text) && text ? Number(text) : NaN;
      if (!Number.isFinite(value)) return text;
      if (value === 0 || Number.isInteger(value)) return { text, value };
      return { text: Math.abs(value) < 1e-3 ? value.toExponential(2) : `${Number(value.toPrecision(4))}`, value };
    });
  }

  private column(name: string): number {
    let column = this.columns.get(name);
    if (column === undefined) this.columns.set(name, (column = this.table.column(name)));
    return column;
  }
}

/** Reads a whole table, which must have the required columns. */
export async function readRows<Item>(
  path: string,
  required: string[],
  make: (row: NamedRow) => Item,
): Promise<{ header: string[]; items: Item[] }> {
  const table = await openTable(path, { knownColumns: required });
  for (const name of required) table.requireColumn(name);
  const header = table.namesFrom(0);
  const named = new NamedRow(table);
  const items: Item[] = [];
  await table.forEachRow((row) => items.push(make(Object.assign(named, { row }))));
  return { header, items };
}
