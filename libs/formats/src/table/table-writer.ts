import { closeSync, openSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { LONGEST_NUMBER, formatNumberInto, formatShareInto } from './numbers';

export interface WriterOptions {
  /** One character. Default: a tab. */
  separator?: string;
  /** Significant digits. `FULL_PRECISION` reads back as the same double. Default: 10. */
  digits?: number;
}

export const FULL_PRECISION = 17;
const BUFFER_BYTES = 1 << 20;
const [LINE_FEED, QUOTE] = [10, 34];

/** A value of a table. NaN and undefined are written as NA, and a boolean as 0 or 1. */
export type Cell = string | number | boolean | undefined;

/** Writes a table cell by cell: `writer.text(id).number(z).endRow()`. A path that ends in `.gz` is compressed. */
export class TableWriter {
  private readonly file: number;
  private readonly separator: number;
  private readonly digits: number;
  private bytes = Buffer.allocUnsafe(BUFFER_BYTES);
  private length = 0;
  private isRowEmpty = true;

  /** An empty header writes none. */
  constructor(
    private readonly path: string,
    header: readonly string[],
    { separator = '\t', digits = 10 }: WriterOptions = {},
  ) {
    this.file = openSync(path, 'w');
    this.separator = separator.charCodeAt(0);
    this.digits = digits;
    if (header.length) this.row(header);
  }

  /** Text that holds the separator, a quote or a line break is quoted, so that it stays one cell. */
  text(text: string): this {
    let at = this.beginCell(6 * text.length + 2);
    const { bytes, separator } = this;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code >= 128 || code < 32 || code === QUOTE || code === separator) {
        const isPlain = !/["\r\n]/.test(text) && !text.includes(String.fromCharCode(separator));
        this.length += bytes.write(isPlain ? text : `"${text.replaceAll('"', '""')}"`, this.length);
        return this;
      }
      bytes[at++] = code;
    }
    this.length = at;
    return this;
  }

  /** Copies a field of a table that is being read, without making a string of it. */
  copy(source: Buffer, start: number, end: number): this {
    for (let i = start; i < end; i++) {
      const byte = source[i];
      if (byte < 32 || byte === QUOTE || byte === this.separator) return this.text(source.toString('utf8', start, end));
    }
    let at = this.beginCell(end - start);
    for (let i = start; i < end; i++) this.bytes[at++] = source[i];
    this.length = at;
    return this;
  }

  number(value: number, digits = this.digits): this {
    const at = this.beginCell(LONGEST_NUMBER);
    this.length = formatNumberInto(value, digits, this.bytes, at);
    return this;
  }

  /** With this many decimals, at most 12. */
  fixed(value: number, decimals: number): this {
    if (!(value >= 0 && value <= 1))
      return Number.isFinite(value) ? this.text(value.toFixed(decimals)) : this.number(value);
    const at = this.beginCell(LONGEST_NUMBER);
    this.length = formatShareInto(value, decimals, this.bytes, at);
    return this;
  }

  cell(value: Cell): this {
    return typeof value === 'string' ? this.text(value) : this.number(Number(value));
  }

  endRow(): void {
    this.bytes[this.length++] = LINE_FEED;
    this.isRowEmpty = true;
  }

  row(cells: readonly Cell[]): void {
    for (const value of cells) this.cell(value);
    this.endRow();
  }

  close(): void {
    try {
      this.flush();
    } finally {
      closeSync(this.file);
    }
  }

  /** Makes room for a cell, its separator and a line break. */
  private beginCell(size: number): number {
    if (this.length + size + 2 > this.bytes.length) {
      this.flush();
      if (size + 2 > this.bytes.length) this.bytes = Buffer.allocUnsafe(size + 2);
    }
    if (!this.isRowEmpty) this.bytes[this.length++] = this.separator;
    this.isRowEmpty = false;
    return this.length;
  }

  private flush(): void {
    const block = this.bytes.subarray(0, this.length);
    // Each block is a gzip member. On numbers, higher levels take several times as long to save a tenth.
    writeFileSync(this.file, this.path.endsWith('.gz') ? gzipSync(block, { level: 1 }) : block);
    this.length = 0;
  }
}

export function writeRows(
  path: string,
  header: readonly string[],
  rows: Iterable<readonly Cell[]>,
  options?: WriterOptions,
): void {
  const writer = new TableWriter(path, header, options);
  for (const row of rows) writer.row(row);
  writer.close();
}

/** Columns by name, or as pairs where the names come from the user: an object would reorder names like "2". */
export type Columns = Record<string, ArrayLike<Cell>> | [name: string, values: ArrayLike<Cell>][];

export function writeColumns(path: string, columns: Columns, options?: WriterOptions): void {
  const pairs = Array.isArray(columns) ? columns : Object.entries(columns);
  const values = pairs.map(([, column]) => column);
  const writer = new TableWriter(
    path,
    pairs.map(([name]) => name),
    options,
  );
  for (let i = 0; i < values[0].length; i++) {
    for (const column of values) writer.cell(column[i]);
    writer.endRow();
  }
  writer.close();
}
