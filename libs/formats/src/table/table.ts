import { badFile, plural, quote } from '@locusmesh/errors';
import { LOST_LETTER, requireLegible } from '../bytes/code-pages';
import { findColumn, refuseHeader } from './header';
import type { Layout, LayoutHints } from './layout';
import { type LineBlocks, afterLineBreak, endOfLine } from './line-blocks';
import { quickScanner } from './quick-scanner';
import { Row } from './row';
import { isComment } from './sample';
import { decimalMarkOf, inPlainSpelling, withoutThousandsPoints } from './spelling';
import { findTotals } from './totals';

export interface TableOptions extends LayoutHints {
  /** The table begins where this text first stands. */
  skipUntil?: string;
  /** What to do with a row of another width than the table's. `keep` leaves it to the caller. Default: `refuse`. */
  raggedRows?: 'refuse' | 'skip' | 'keep';
  /** Read 1,234 as 1.234 whatever the separator, instead of refusing it as ambiguous. */
  decimalComma?: boolean;
  /** Take an empty file as a table without rows or columns. */
  mayBeEmpty?: boolean;
  /**
   * Offered each line before it is split. It may deal with the line itself and return the position of its line break,
   * or return −1. Only `row.line` is up to date.
   */
  shortcut?: (bytes: Buffer, at: number, row: Row) => number;
  /** Called now and then with the share of the file that has been read. */
  onProgress?: (share: number) => void;
}

const SEMICOLON = 59;
/** The decimal mark is told from so many cells of each of the first rows. */
const SAMPLED_COLUMNS = 200;
/** A remark, the end of a Markdown code fence, or the end-of-file mark of DOS. */
const NO_ROW = /^(#(\s|$)|```$|\cZ$)/;

/** A row of totals, and the empty rows below it, are held back for no longer than this. */
const LONGEST_FOOT = 1 << 22;

type Visit = (row: Row) => unknown;

/** A table whose header has been read. Its rows can be gone through once. */
export class Table {
  readonly header: string[];
  readonly width: number;
  /** The `##` lines and titles above the header. */
  readonly preamble: string[];
  /** The rows that `raggedRows: 'skip'` has passed over, and the line of the first. */
  readonly skipped = { count: 0, firstLine: 0 };
  private readonly row: Row;
  private readonly sampledRows: string[][];
  private readonly hasThousandsPoints: boolean;
  /** The columns that the caller reads. Without any, all of them. */
  private readonly used = new Set<number>();
  private linesRead: number;
  private isStopped = false;

  constructor(
    readonly path: string,
    private readonly blocks: LineBlocks,
    private readonly firstRows: Buffer,
    layout: Layout,
    private readonly options: TableOptions,
  ) {
    ({ header: this.header, width: this.width, preamble: this.preamble, line: this.linesRead } = layout);
    this.sampledRows = layout.rows;
    const hasSemicolons = layout.separator === SEMICOLON;
    const cells = layout.rows.flatMap((fields) => fields.slice(0, SAMPLED_COLUMNS));
    const mark = decimalMarkOf(cells, hasSemicolons);
    this.hasThousandsPoints = mark === ',';
    const isDecimal = options.decimalComma === true || mark === ',' || (hasSemicolons && mark === undefined);
    this.row = new Row(path, layout.separator, isDecimal ? 'decimal' : 'by-form');
  }

  /** The column of the first of these names that the header holds, as `findColumn` finds it, or −1. */
  column(...names: string[]): number {
    return this.use(findColumn(this.header, names));
  }

  /** The same, but a table without any of them is refused and closed. */
  requireColumn(...names: string[]): number {
    const column = this.column(...names);
    if (column >= 0) return column;
    void this.close();
    throw refuseHeader(this.path, this.header, `there is no column ${names.join(' or ')}`);
  }

  /** Notes that a column is read, so its text must be legible, and no other of its name may disagree with it. */
  use(column: number): number {
    if (column < 0 || this.used.has(column)) return column;
    this.used.add(column);
    const name = this.header.at(column);
    const twin = name ? this.header.indexOf(name, column + 1) : -1;
    if (!name || twin < 0 || this.sampledRows.every((fields) => fields[twin] === fields[column])) return column;
    void this.close();
    const cause = `columns ${column + 1} and ${twin + 1} are both called ${quote(name)}, and differ; remove or rename one.`;
    throw badFile('DUPLICATE_COLUMN', this, cause);
  }

  /** The header from a column on, for a caller to whom those names are data. */
  namesFrom(first: number): string[] {
    const names = this.header.slice(first);
    if (names.some((name) => name.includes(LOST_LETTER))) void this.close();
    return names.map((name) => requireLegible(name, { path: this.path, line: this.linesRead }));
  }

  /** Visits the rows in order, until the last or until `visit` returns false, and closes the file. */
  async forEachRow(visit: Visit): Promise<void> {
    const batches = this.batches(visit);
    while (!(await batches.next()).done);
  }

  /** The same, but pausing after each block of about a megabyte, so that the caller can do asynchronous work. */
  async *batches(visit: Visit): AsyncGenerator<void, void> {
    try {
      for (let [bytes, isRespelt] = [this.firstRows, true]; ;) {
        if (this.hasThousandsPoints) bytes = withoutThousandsPoints(bytes);
        const isLegible = !isRespelt || !bytes.includes(LOST_LETTER);
        const unread = bytes.subarray(this.scanBlock(bytes, isLegible ? visit : this.ifLegible(visit)));
        this.options.onProgress?.(this.blocks.stream.shareRead());
        yield;
        if (this.isStopped || this.blocks.isDone) return;
        const block = await this.blocks.next(unread, this.linesRead + 1);
        bytes = inPlainSpelling(block);
        isRespelt = bytes !== block;
      }
    } finally {
      await this.close();
    }
  }

  /** Needed only if the rows are never gone through. */
  async close(): Promise<void> {
    await this.blocks.stream.chunks.return();
  }

  private ifLegible(visit: Visit): Visit {
    return (row) => {
      const texts = this.used.size ? Array.from(this.used, (column) => row.text(column)) : row.texts();
      for (const text of texts) requireLegible(text, row);
      return visit(row);
    };
  }

  /** Returns where it stopped. A row of totals is held back until it is known to be the last. */
  private scanBlock(bytes: Buffer, visit: Visit): number {
    const totals = findTotals(bytes);
    if (!totals || this.header.includes(totals.label)) return this.scan(bytes, visit);
    const at = this.scan(bytes.subarray(0, totals.start), visit);
    if (this.isStopped) return at;
    if (this.blocks.isDone || bytes.length - totals.start > LONGEST_FOOT) {
      const scanFoot = (row: Row): void => this.passOverTotals(row, totals.label);
      return at + this.scan(bytes.subarray(at), scanFoot);
    }
    return at;
  }

  /** Only a row with gaps is surely totals. One without them may be data of that name. */
  private passOverTotals(row: Row, label: string): void {
    if (row.texts().includes('')) return;
    const cause = `this row, ${quote(label)}, looks like a spreadsheet's totals; delete it, or rename it if it is data.`;
    throw row.error('TOTALS_ROW', cause);
  }

  /** Returns where it stopped. */
  private scan(bytes: Buffer, visit: Visit): number {
    const { row, width } = this;
    const { shortcut } = this.options;
    const isLast = this.blocks.isDone;
    quickScanner().take(bytes);
    let at = 0;
    while (at < bytes.length && !this.isStopped) {
      if (isComment(bytes, at)) {
        at = afterLineBreak(bytes, endOfLine(bytes, at));
        this.linesRead++;
        continue;
      }
      row.line = this.linesRead + 1;
      const taken = shortcut ? shortcut(bytes, at, row) : -1;
      if (taken >= 0) {
        this.linesRead++;
        at = afterLineBreak(bytes, taken);
        continue;
      }
      const end = row.split(bytes, at, isLast);
      if (end < 0) break;
      this.linesRead = row.line + row.innerLines;
      at = afterLineBreak(bytes, end);
      if (row.isEmptyFrom(0) || (row.count !== width && !this.acceptRagged(row))) continue;
      if (visit(row) === false) this.isStopped = true;
    }
    return at;
  }

  private acceptRagged(row: Row): boolean {
    const { raggedRows = 'refuse', hasHeader = true } = this.options;
    if (row.count > this.width && row.isEmptyFrom(this.width)) {
      row.count = this.width;
      return true;
    }
    if (raggedRows === 'keep') return !row.equals(0, '```');
    if (NO_ROW.test(row.text(0))) return false;
    if (raggedRows === 'skip') {
      if (this.skipped.count++ === 0) this.skipped.firstLine = row.line;
      return false;
    }
    const others = hasHeader ? 'the header has' : 'the other rows have';
    throw row.error('WRONG_FIELD_COUNT', `this row has ${plural(row.count, 'field')}, but ${others} ${this.width}.`);
  }
}
