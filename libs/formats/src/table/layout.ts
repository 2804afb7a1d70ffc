// Works out a table's separator and header from its first lines.
import { afterLineBreak, endOfLine } from './line-blocks';
import { Row, WHITESPACE } from './row';

export interface LayoutHints {
  /** False for a format without a header. Default: true. */
  hasHeader?: boolean;
  /** One character, or `whitespace` for runs of spaces and tabs. Default: detected. */
  separator?: string;
  /** Names of which the header holds at least one, in any letter case. They tell it from a title of the same width. */
  knownColumns?: readonly string[];
}

export interface Layout {
  separator: number;
  /** A column of row names that the file leaves unnamed is called ''. */
  header: string[];
  width: number;
  /** The `##` lines and titles above the table. */
  preamble: string[];
  /** Where the rows begin, and how many lines lie before that. */
  offset: number;
  line: number;
}

interface Line {
  start: number;
  end: number;
  number: number;
  lastNumber: number;
  fields: string[];
}

export const SAMPLED_LINES = 60;
/** Lines of a wide matrix are long, and a few of them tell as much as many. */
export const SAMPLED_BYTES = 1 << 18;
export const LEAST_SAMPLED_LINES = 6;
const [TAB, HASH, COMMA, SEMICOLON] = [9, 35, 44, 59];
const DATA_LIKE = /^([+\-−]?(\d|[.,]\d)[\d.,]*([ed][+-]?\d+)?|NA|NaN|\.|[+-]?Inf)$/i;

export const isComment = (bytes: Buffer, at: number): boolean => bytes[at] === HASH && bytes[at + 1] === HASH;

/** The first lines that hold anything, split at this separator. */
export function sampleLines(path: string, bytes: Buffer, separator: number): Line[] {
  const row = new Row(path, separator);
  const lines: Line[] = [];
  for (let start = 0, number = 1; start < bytes.length && lines.length < SAMPLED_LINES; number++) {
    if (lines.length >= LEAST_SAMPLED_LINES && start - lines[0].start > SAMPLED_BYTES) break;
    if (isComment(bytes, start)) {
      start = afterLineBreak(bytes, endOfLine(bytes, start));
      continue;
    }
    row.line = number;
    const end = afterLineBreak(bytes, row.split(bytes, start, true));
    const lastNumber = number + row.innerLines;
    if (!row.isEmptyFrom(0)) lines.push({ start, end, number, lastNumber, fields: row.texts() });
    [start, number] = [end, lastNumber];
  }
  return lines;
}

const filled = ({ fields }: Line): number => fields.filter(Boolean).length;
const lengthWithoutPadding = ({ fields }: Line): number => fields.findLastIndex(Boolean) + 1;
const isAllText = (line: Line | undefined): boolean => !!line && !line.fields.some((field) => DATA_LIKE.test(field));
const isRemark = ({ fields }: Line): boolean => /^#(\s|$)/.test(fields[0]);

/** The commonest number of fields among the later lines, without columns at the end that are empty throughout. */
function widthOf(lines: Line[]): number {
  const counts = new Map<number, number>();
  for (const { fields } of lines.slice(lines.length > 8 ? lines.length >> 1 : 0)) {
    counts.set(fields.length, (counts.get(fields.length) ?? 0) + 1);
  }
  // In a tie the later line wins, since titles come first.
  const [commonest] = [...counts].reduce((best, entry) => (entry[1] >= best[1] ? entry : best));
  return Math.max(...lines.filter(({ fields }) => fields.length === commonest).map(lengthWithoutPadding));
}

function findHeader(lines: Line[], width: number, separator: number, known: readonly string[]): number {
  const names = new Set(known.map((name) => name.toLowerCase()));
  const fits = (line: Line): boolean => line.fields.length >= width - 1 && lengthWithoutPadding(line) <= width;
  const knownCounts = lines.map((line) =>
    fits(line) ? line.fields.filter((field) => names.has(field.toLowerCase())).length : 0,
  );
  if (Math.max(...knownCounts) > 0) return knownCounts.indexOf(Math.max(...knownCounts));

  const isTitle = (line: Line, i: number): boolean => {
    const next = lines.at(i + 1);
    if (!fits(line) || isRemark(line)) return true;
    const isPadded = line.fields.length >= width && width > 1 && filled(line) <= (line.fields[0] ? 1 : 0);
    if (next && (isPadded || 2 * filled(line) < width - 1)) return true;
    // A title can have the table's width by chance. Then the line below it is the last one without numbers.
    const isDoubtful = line.fields.length < width || separator === WHITESPACE || width === 1;
    return isDoubtful && isAllText(next) && lines.slice(i + 2).some((later) => !isAllText(later));
  };
  const header = lines.findIndex((line, i) => !isTitle(line, i));
  // Where the rows disagree with their header, the first row looks like one. Keep the header, so that they are refused.
  const above = header > 0 ? lines[header - 1] : undefined;
  const isRow = above && !isAllText(lines[header]) && isAllText(above) && !isRemark(above) && filled(above) > 1;
  if (!isRow) return Math.max(0, header);
  const isNumberedHeader = filled(above) <= width && lines[header].fields.slice(1).every(isCounter);
  return isNumberedHeader || (separator === WHITESPACE && header > 1) ? header : header - 1;
}

/** Columns that are merely numbered. */
const isCounter = (field: string, i: number, fields: string[]): boolean => Number(field) === Number(fields[0]) + i;

/** Without a header: past titles, and past a header that the format does not ask for but someone added. */
function findFirstRow(lines: Line[], width: number): number {
  const hasNumbers = lines.some((line) => !isAllText(line));
  return Math.max(
    0,
    lines.findIndex((line) => !isRemark(line) && !(hasNumbers && isAllText(line) && filled(line) !== width)),
  );
}

interface Candidate {
  separator: number;
  lines: Line[];
  width: number;
  first: number;
  /** The lines from the first on that have the table's width. */
  agreeing: number;
}

function trySeparator(path: string, bytes: Buffer, separator: number, hints: LayoutHints): Candidate | undefined {
  const lines = sampleLines(path, bytes, separator);
  if (!lines.length) return undefined;
  const width = widthOf(lines);
  const first =
    hints.hasHeader === false
      ? findFirstRow(lines, width)
      : findHeader(lines, width, separator, hints.knownColumns ?? []);
  const hasWidth = (line: Line): boolean => line.fields.length >= width && lengthWithoutPadding(line) <= width;
  return { separator, lines, width, first, agreeing: lines.slice(first).filter(hasWidth).length };
}

function chooseSeparator(path: string, bytes: Buffer, hints: LayoutHints): Candidate | undefined {
  const attempt = (separator: number): Candidate | undefined => trySeparator(path, bytes, separator, hints);
  const declared = hints.separator ?? /^"?sep=(.)"?[\r\n]/.exec(bytes.toString('latin1', 0, 9))?.[1];
  if (declared) return attempt(declared === 'whitespace' ? WHITESPACE : declared.charCodeAt(0));
  let padded: Candidate | undefined;
  const candidates = [TAB, SEMICOLON, COMMA].flatMap(
    (separator) => (bytes.includes(separator) && attempt(separator)) || [],
  );
  // A separator that splits the very first line comes before one that occurs only inside fields further down.
  const isThroughout = ({ lines, width, agreeing }: Candidate): number =>
    Number(width > 1 && agreeing === lines.length);
  const headsNumbers = ({ lines, first }: Candidate): number =>
    Number(isAllText(lines[first]) && lines[first].fields.length > 1 && !isAllText(lines.at(-1)));
  const merit = (candidate: Candidate): number => 2 * headsNumbers(candidate) + isThroughout(candidate);
  for (const candidate of candidates.sort((a, b) => merit(b) - merit(a))) {
    const { separator, lines, width, first, agreeing } = candidate;
    if (width === 1 && lines.every(({ fields }) => fields.length > 1)) padded ??= candidate;
    if (width === 1) continue;
    const isClean = agreeing === lines.length && !lines[first].fields.some((field) => field.includes(' '));
    if (isClean) return candidate;
    // Decimal commas, lists in a field, or tabs mixed with spaces can make a spaced table look separated.
    const spaced = attempt(WHITESPACE);
    const isSpaced = spaced && spaced.width > 1 && spaced.agreeing === spaced.lines.length - spaced.first;
    if (!isSpaced) return candidate;
    const isHeaderUnsplit =
      lines[first].fields.length < width && spaced.lines[spaced.first].fields.length > lines[first].fields.length;
    const startsEarlier = spaced.lines[spaced.first].number < lines[first].number && !isAllText(lines[first]);
    const isMixed = separator === TAB && spaced.width > width && spaced.first === 0 && agreeing < lines.length - 1;
    const hasDecimalCommas =
      separator === COMMA && hints.hasHeader === false && spaced.lines[0].fields.every((field) => !/^,|,$/.test(field));
    return isHeaderUnsplit || startsEarlier || isMixed || hasDecimalCommas ? spaced : candidate;
  }
  return padded ?? attempt(WHITESPACE);
}

/** Undefined for a file that holds nothing. */
export function detectLayout(path: string, bytes: Buffer, hints: LayoutHints): Layout | undefined {
  const candidate = chooseSeparator(path, bytes, hints);
  if (!candidate) return undefined;
  const { separator, lines } = candidate;
  const first = lines[Math.max(candidate.first, Number(lines.length > 1 && /^sep=.?$/.test(lines[0].fields[0])))];
  const preamble = bytes
    .toString('utf8', 0, first.start)
    .split(/[\r\n]+/)
    .filter(Boolean);
  if (hints.hasHeader === false) {
    return { separator, header: [], width: candidate.width, preamble, offset: first.start, line: first.number - 1 };
  }
  const header = first.fields.slice(0, Math.max(lengthWithoutPadding(first), candidate.width));
  const rows = lines.filter(({ start }) => start > first.start);
  const hasRowNames = rows.length > 0 && widthOf(rows) === header.length + 1 && rows[0].fields.length > header.length;
  if (hasRowNames) header.unshift('');
  return { separator, header, width: header.length, preamble, offset: first.end, line: first.lastNumber };
}
