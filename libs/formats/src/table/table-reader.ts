import { badFile, plural, quote } from '@locusmesh/errors';
import { openText } from '../bytes/text';
import {
  LEAST_SAMPLED_LINES,
  type Layout,
  type LayoutHints,
  SAMPLED_BYTES,
  detectLayout,
  isComment,
  sampleLines,
} from './layout';
import { LONGEST_LINE, LineBlocks, afterLineBreak, endOfLine } from './line-blocks';
import { quickScanner } from './quick-scanner';
import { Row, WHITESPACE } from './row';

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
const LISTED_COLUMNS = 25;
const looseName = (name: string): string => name.toLowerCase().replace(/^#/, '');

/** A table whose header has been read. Its rows can be gone through once. */
export class Table {
  readonly header: string[];
  readonly width: number;
  /** The `##` lines and titles above the header. */
  readonly preamble: string[];
  /** The rows that `raggedRows: 'skip'` has passed over, and the line of the first. */
  readonly skipped = { count: 0, firstLine: 0 };
  private readonly row: Row;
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
    const isDecimal = options.decimalComma === true || layout.separator === SEMICOLON;
    this.row = new Row(path, layout.separator, isDecimal ? 'decimal' : 'by-form');
  }

  /** The column of the first of these names that the header holds, or −1. Letter case and a leading `#` count only to break a tie. */
  column(...names: string[]): number {
    for (const name of names) {
      const exact = this.header.indexOf(name);
      const column = exact >= 0 ? exact : this.header.map(looseName).indexOf(looseName(name));
      if (column >= 0) return column;
    }
    return -1;
  }

  /** The same, but a table without any of them is refused and closed. */
  requireColumn(...names: string[]): number {
    const column = this.column(...names);
    if (column >= 0) return column;
    void this.close();
    const listed =
      this.header.slice(0, LISTED_COLUMNS).map(quote).join(', ') + (this.width > LISTED_COLUMNS ? ', …' : '');
    throw badFile('MISSING_COLUMN', this, `there is no column ${names.join(' or ')}; its columns are ${listed}.`);
  }

  /** Visits the rows in order, until the last or until `visit` returns false, and closes the file. */
  async forEachRow(visit: (row: Row) => unknown): Promise<void> {
    const batches = this.batches(visit);
    while (!(await batches.next()).done);
  }

  /** The same, but pausing after each block of about a megabyte, so that the caller can do asynchronous work. */
  async *batches(visit: (row: Row) => unknown): AsyncGenerator<void, void> {
    try {
      for (let bytes = this.firstRows; ;) {
        const unread = bytes.subarray(this.scan(bytes, visit));
        this.options.onProgress?.(this.blocks.stream.shareRead());
        yield;
        if (this.isStopped || this.blocks.isDone) return;
        bytes = await this.blocks.next(unread, this.linesRead + 1);
      }
    } finally {
      await this.close();
    }
  }

  /** Needed only if the rows are never gone through. */
  async close(): Promise<void> {
    await this.blocks.stream.chunks.return();
  }

  /** Returns where it stopped. */
  private scan(bytes: Buffer, visit: (row: Row) => unknown): number {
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
    if (raggedRows === 'keep') return true;
    // Neither the end-of-file mark of DOS nor a remark is a row.
    if (/^(#(\s|$)|\cZ$)/.test(row.text(0))) return false;
    if (raggedRows === 'skip') {
      if (this.skipped.count++ === 0) this.skipped.firstLine = row.line;
      return false;
    }
    const others = hasHeader ? 'the header has' : 'the other rows have';
    throw row.error('WRONG_FIELD_COUNT', `this row has ${plural(row.count, 'field')}, but ${others} ${this.width}.`);
  }
}

function countLines(bytes: Buffer): number {
  let lines = 0;
  for (let at = endOfLine(bytes, 0); at < bytes.length; at = endOfLine(bytes, afterLineBreak(bytes, at))) lines++;
  return lines;
}

/** Enough of the file's start to tell its layout, and how many lines were passed over before it. */
async function readStart(path: string, blocks: LineBlocks, skipUntil?: string): Promise<[Buffer, number]> {
  let bytes = await blocks.next(Buffer.alloc(0), 1);
  let skippedLines = 0;
  while (skipUntil && bytes.indexOf(skipUntil) !== 0) {
    const found = bytes.indexOf(skipUntil);
    if (found < 0 && blocks.isDone)
      throw badFile('NO_HEADER', { path }, `no line holds the header ${quote(skipUntil)}.`);
    skippedLines += countLines(found < 0 ? bytes : bytes.subarray(0, found));
    bytes = found < 0 ? await blocks.next(Buffer.alloc(0), skippedLines + 1) : bytes.subarray(found);
  }
  // The separator does not matter for counting lines, and a byte that never occurs splits nothing.
  const isEnough = (): boolean =>
    bytes.length >= SAMPLED_BYTES / 2 && sampleLines(path, bytes, 0).length >= LEAST_SAMPLED_LINES;
  while (!blocks.isDone && !isEnough() && bytes.length < 2 * LONGEST_LINE) {
    const wanted = 2 * bytes.length;
    while (!blocks.isDone && bytes.length <= wanted)
      bytes = await blocks.next(bytes, skippedLines + countLines(bytes) + 1);
  }
  return [bytes, skippedLines];
}

/** Opens a text table as people really save one. docs/files.md lists what it puts up with. */
export async function openTable(path: string, options: TableOptions = {}): Promise<Table> {
  const blocks = new LineBlocks(path, await openText(path));
  try {
    const [bytes, skippedLines] = await readStart(path, blocks, options.skipUntil);
    const found = detectLayout(path, bytes, options);
    if (!found && !options.mayBeEmpty) throw badFile('EMPTY_FILE', { path }, 'the file is empty.');
    const layout = found ?? {
      separator: WHITESPACE,
      header: [],
      width: 0,
      preamble: [],
      offset: bytes.length,
      line: 0,
    };
    return new Table(
      path,
      blocks,
      bytes.subarray(layout.offset),
      { ...layout, line: layout.line + skippedLines },
      options,
    );
  } catch (error) {
    await blocks.stream.chunks.return();
    throw error;
  }
}
