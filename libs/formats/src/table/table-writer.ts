import { closeSync, openSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { textMemory } from '@locusmesh/math/text';
import { guarded, mayOpenFormula } from './formulas';
import { formatRareNumber } from './numbers';

export interface WriterOptions {
  /** One character. Default: a tab. */
  separator?: string;
  /** Significant digits. `FULL_PRECISION` reads back as the same double. Default: 10. */
  digits?: number;
  /** The file will be joined below one that has the header. */
  isContinuation?: boolean;
}

export const FULL_PRECISION = 17;
/** It stays in the second-level cache. */
const BUFFER_BYTES = 1 << 18;
const LONGEST_NUMBER = 32;
const [LINE_FEED, SPACE, QUOTE] = [10, 32, 34];

/** The buffers of closed writers. */
const spareBuffers: Buffer[] = [];

/** A value of a table. NaN and undefined are written as NA, and a boolean as 0 or 1. */
export type Cell = string | number | boolean | undefined;

/** Writes a table cell by cell: `writer.text(id).number(z).endRow()`. A path that ends in `.gz` is compressed. */
export class TableWriter {
  private readonly file: number;
  private readonly separator: number;
  private readonly digits: number;
  /** Files without a header, such as a .bim, are for programs, which would not know the guard. */
  private readonly guardsFormulas: boolean;
  private readonly bytes = spareBuffers.pop() ?? textMemory().allocate(BUFFER_BYTES);
  private readonly address = this.bytes.byteOffset;
  private readonly formatNumber = textMemory().kernels.formatNumber;
  private length = 0;
  private isRowEmpty = true;

  /** An empty header writes none. */
  constructor(
    private readonly path: string,
    header: readonly string[],
    { separator = '\t', digits = 10, isContinuation = false }: WriterOptions = {},
  ) {
    this.file = openSync(path, 'w');
    this.separator = separator.charCodeAt(0);
    this.digits = digits;
    this.guardsFormulas = header.length > 0 || isContinuation;
    if (header.length) this.row(header);
  }

  /** Text that holds the separator, a quote or a line break is quoted, so that it stays one cell. */
  text(text: string): this {
    if (text && mayOpenFormula(text.charCodeAt(0)) && this.guardsFormulas) text = guarded(text);
    if (text.length > BUFFER_BYTES / 2) return this.rareText(text, this.beginCell(0));
    const start = this.beginCell(text.length);
    const { bytes, separator } = this;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code >= 128 || code < SPACE || code === QUOTE || code === separator) return this.rareText(text, start);
      bytes[start + i] = code;
    }
    this.length = start + text.length;
    return this;
  }

  /** Copies a field of a table that is being read, without making a string of it. */
  copy(source: Buffer, start: number, end: number): this {
    if (end - start > BUFFER_BYTES / 2 || mayOpenFormula(source[start]))
      return this.text(source.toString('utf8', start, end));
    const cellStart = this.beginCell(end - start);
    const { bytes, separator } = this;
    let at = cellStart;
    for (let i = start; i < end; i++) {
      const byte = source[i];
      if (byte < SPACE || byte === QUOTE || byte === separator)
        return this.rareText(source.toString('utf8', start, end), cellStart);
      bytes[at++] = byte;
    }
    this.length = at;
    return this;
  }

  number(value: number, digits = this.digits): this {
    const at = this.beginCell(LONGEST_NUMBER);
    const end = this.formatNumber(value, digits, this.address + at);
    if (end) this.length = end - this.address;
    else this.writeAscii(formatRareNumber(value, digits), at);
    return this;
  }

  /** With this many decimals, from 1 to 12. */
  fixed(value: number, decimals: number): this {
    if (!(value >= 0 && value <= 1))
      return Number.isFinite(value) ? this.text(value.toFixed(decimals)) : this.number(value);
    const at = this.beginCell(LONGEST_NUMBER);
    this.length = textMemory().kernels.formatShare(value, decimals, this.address + at) - this.address;
    return this;
  }

  cell(value: Cell): this {
    return typeof value === 'string' ? this.text(value) : this.number(Number(value));
  }

  endRow(): void {
    if (this.length === BUFFER_BYTES) this.flush();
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
      spareBuffers.push(this.bytes);
    }
  }

  /** Makes room for a cell, its separator and a line break. */
  private beginCell(size: number): number {
    if (this.length + size + 2 > BUFFER_BYTES) this.flush();
    if (!this.isRowEmpty) this.bytes[this.length++] = this.separator;
    this.isRowEmpty = false;
    return this.length;
  }

  private writeAscii(text: string, at: number): void {
    for (let i = 0; i < text.length; i++) this.bytes[at + i] = text.charCodeAt(i);
    this.length = at + text.length;
  }

  private rareText(text: string, at: number): this {
    const isPlain = !/["\r\n]/.test(text) && !text.includes(String.fromCharCode(this.separator));
    const cell = isPlain ? text : `"${text.replaceAll('"', '""')}"`;
    if (at + 3 * cell.length < BUFFER_BYTES) this.length += this.bytes.write(cell, at);
    else {
      this.flush();
      this.write(Buffer.from(cell));
    }
    return this;
  }

  private flush(): void {
    this.write(this.bytes.subarray(0, this.length));
    this.length = 0;
  }

  private write(block: Buffer): void {
    // Each block is a gzip member. On numbers, higher levels take several times as long to save a tenth.
    writeFileSync(this.file, this.path.endsWith('.gz') ? gzipSync(block, { level: 1 }) : block);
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
