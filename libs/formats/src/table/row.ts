import { type LocusmeshError, badFile, formatCount, quote } from '@locusmesh/errors';
import { decodeText } from '../bytes/code-pages';
import { MOST_COLUMNS } from '../limits';
import { type CommaRule, parseDecimal, standardSpelling } from './numbers';
import { quickScanner } from './quick-scanner';

/** Stands for runs of spaces and tabs where a separator's byte is expected. */
export const WHITESPACE = -1;

const [TAB, LINE_FEED, RETURN, SPACE, QUOTE, UPPER_N] = [9, 10, 13, 32, 34, 78];
const MISSING = /^(|NA|N\/A|#N\/?A|#DIV\/0!|#NUM!|NaN|None|null|\.|\\N)$/i;
/** A quote that is still open this far on was a stray one. */
const LONGEST_QUOTED_FIELD = 1 << 16;

/**
 * One line of a table, as positions in the reader's buffer. The reader fills the same row again for the next line, so
 * take what you need before returning. A column of −1, which is what an absent one is found at, reads as missing.
 */
export class Row {
  bytes: Buffer = Buffer.alloc(0);
  /** Field i is `bytes[starts[i]]` up to `bytes[ends[i]]`, without its quotes and surrounding spaces. */
  starts: Int32Array = new Int32Array(64);
  ends: Int32Array = new Int32Array(64);
  count = 0;
  /** Its line in the file, from 1. */
  line = 0;
  /** The line breaks inside its quoted fields. */
  innerLines = 0;
  private hasQuotes = false;
  private readonly scanner = quickScanner();
  /** For the lines that the scanner does not split. */
  private readonly own = { starts: this.starts, ends: this.ends };

  constructor(
    readonly path: string,
    private readonly separator: number,
    private readonly commaRule: CommaRule = 'by-form',
  ) {}

  text(column: number): string {
    if (column < 0) return '';
    const { bytes } = this;
    const [start, end] = [this.starts[column], this.ends[column]];
    let bits = 0;
    for (let at = start; at < end; at++) bits |= bytes[at];
    if (end === start + 1 && bits < 128) return String.fromCharCode(bits);
    const text = bits < 128 ? bytes.toString('latin1', start, end) : decodeText(bytes.subarray(start, end)).trim();
    return this.hasQuotes ? text.replaceAll('""', '"') : text;
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, column) => this.text(column));
  }

  /** NaN for anything that is no number. */
  number(column: number): number {
    if (column < 0) return NaN;
    const { scanner } = this;
    const value = scanner.block === this.bytes ? scanner.number(this.starts[column], this.ends[column]) : NaN;
    return Number.isNaN(value) ? this.rareNumber(column) : value;
  }

  private rareNumber(column: number): number {
    const start = this.starts[column];
    const end = this.ends[column];
    const value = parseDecimal(this.bytes, start, end);
    if (!Number.isNaN(value) || start === end || this.bytes[start] === UPPER_N) return value;
    const text = this.numberText(column);
    return /^[+-]?inf(inity)?$/i.test(text) ? Number(`${text[0] === '-' ? '-' : ''}Infinity`) : parseText(text);
  }

  /** A number's text in its plain spelling, for callers that need more than a double holds. */
  numberText(column: number): string {
    const text = this.text(column);
    const standard = standardSpelling(text, this.commaRule);
    if (standard !== undefined) return standard;
    const cause = `${quote(text)} is ambiguous: its comma may mark decimals or thousands. Write numbers with a decimal point and no separators.`;
    throw this.error('AMBIGUOUS_NUMBER', cause);
  }

  /** Like `number`, but text that is neither a number nor a usual word for "missing" is refused. */
  numberOrMissing(column: number, name: string): number {
    const value = this.number(column);
    if (!Number.isNaN(value) || this.isMissing(column)) return value;
    throw this.error('NOT_A_NUMBER', `${name} is ${quote(this.text(column))}, which is not a number.`);
  }

  /** Like `number`, but anything other than a finite number is refused. */
  finiteNumber(column: number, name: string): number {
    const value = this.numberOrMissing(column, name);
    if (Number.isFinite(value)) return value;
    throw this.error(
      'MISSING_VALUE',
      `${name} is ${Number.isNaN(value) ? 'missing' : 'infinite'}, but a number is needed.`,
    );
  }

  isMissing(column: number): boolean {
    return MISSING.test(this.text(column));
  }

  /** Whether a field is this ASCII text, without making a string of it. */
  equals(column: number, text: string): boolean {
    const start = this.starts[column];
    if (this.ends[column] - start !== text.length) return false;
    for (let i = 0; i < text.length; i++) if (this.bytes[start + i] !== text.charCodeAt(i)) return false;
    return true;
  }

  /** Whether every field from this one on is empty. */
  isEmptyFrom(column: number): boolean {
    for (let i = column; i < this.count; i++) if (this.ends[i] > this.starts[i]) return false;
    return true;
  }

  /** Bad input that names this row's file and line. */
  error(reason: string, cause: string): LocusmeshError {
    return badFile(reason, this, cause);
  }

  /**
   * Takes the line at `at`, and returns the position of its line break. The buffer must end with a line break.
   * Returns −1 if a quoted field may go on past the buffer, unless `isLast`.
   */
  split(bytes: Buffer, at: number, isLast: boolean): number {
    const { scanner } = this;
    this.bytes = bytes;
    this.hasQuotes = false;
    this.innerLines = 0;
    this.count = scanner.block === bytes ? scanner.split(at, this.separator) : 0;
    if (!this.count) return this.splitWithCare(at, isLast);
    this.starts = scanner.starts;
    this.ends = scanner.ends;
    return scanner.ends[this.count - 1];
  }

  private splitWithCare(at: number, isLast: boolean): number {
    const { bytes, separator } = this;
    const isSpaced = separator === WHITESPACE;
    let starts = (this.starts = this.own.starts);
    let ends = (this.ends = this.own.ends);
    let count = 0;
    for (;;) {
      let byte = bytes[at];
      while (byte !== separator && (byte === SPACE || byte === TAB)) byte = bytes[++at];
      if (isSpaced && (byte === LINE_FEED || byte === RETURN)) break;
      if (count === starts.length) ({ starts, ends } = this.widen());
      const closing = byte === QUOTE ? this.closingQuote(at, isLast) : 0;
      if (closing < 0) return -1;
      let end: number;
      if (closing) {
        for (at++; bytes[at] === SPACE;) at++;
        starts[count] = at;
        end = closing;
        for (byte = bytes[(at = closing + 1)]; byte === SPACE && byte !== separator && !isSpaced;) byte = bytes[++at];
      } else {
        starts[count] = at;
        if (isSpaced) while (byte > SPACE || !isBlank(byte)) byte = bytes[++at];
        else while (byte !== separator && (byte > RETURN || !isLineBreak(byte))) byte = bytes[++at];
        end = at;
      }
      while (end > starts[count] && bytes[end - 1] <= SPACE) end--;
      ends[count++] = end;
      if (isLineBreak(byte)) break;
      at++;
    }
    this.count = count;
    return at;
  }

  /** The quote that closes the field opened at `opening`; 0 if that was a stray quote, and −1 if it is too soon to say. */
  private closingQuote(opening: number, isLast: boolean): number {
    const { bytes, separator } = this;
    const limit = Math.min(bytes.length, opening + LONGEST_QUOTED_FIELD);
    let lines = 0;
    for (let at = opening + 1; at < limit; at++) {
      if (bytes[at] === LINE_FEED) lines++;
      if (bytes[at] !== QUOTE) continue;
      let next = at + 1;
      if (bytes[next] === QUOTE) {
        at++;
        continue;
      }
      while (separator !== WHITESPACE && bytes[next] === SPACE && separator !== SPACE) next++;
      const endsField =
        separator === WHITESPACE ? isBlank(bytes[next]) : bytes[next] === separator || isLineBreak(bytes[next]);
      if (!endsField) return 0;
      this.hasQuotes = true;
      this.innerLines += lines;
      return at;
    }
    return limit === bytes.length && !isLast ? -1 : 0;
  }

  private widen(): this {
    if (this.starts.length >= MOST_COLUMNS)
      throw this.error('TOO_MANY_COLUMNS', `there are more columns than the limit of ${formatCount(MOST_COLUMNS)}.`);
    for (const key of ['starts', 'ends'] as const) {
      const wider = new Int32Array(Math.min(MOST_COLUMNS, 2 * this[key].length));
      wider.set(this[key]);
      this[key] = this.own[key] = wider;
    }
    return this;
  }
}

function isLineBreak(byte: number): boolean {
  return byte === LINE_FEED || byte === RETURN;
}

function isBlank(byte: number): boolean {
  return byte === SPACE || byte === TAB || isLineBreak(byte);
}

function parseText(text: string): number {
  const bytes = Buffer.from(text);
  return parseDecimal(bytes, 0, bytes.length);
}
