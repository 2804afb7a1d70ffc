// Works out a table's separator and header from its first lines.
import { WHITESPACE } from './row';
import { type Line, sampleLines } from './sample';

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
  /** The fields of the first rows. */
  rows: string[][];
  /** Where the rows begin, and how many lines lie before that. */
  offset: number;
  line: number;
}

const [TAB, COMMA, SEMICOLON] = [9, 44, 59];
const DATA_LIKE = /^([+\-−]?(\d|[.,]\d)[\d.,]*([ed][+-]?\d+)?|NA|NaN|\.|[+-]?Inf)$/i;

const filled = ({ fields }: Line): number => fields.filter(Boolean).length;
const lengthWithoutPadding = ({ fields }: Line): number => fields.findLastIndex(Boolean) + 1;
const isAllText = (line: Line | undefined): boolean => !!line && !line.fields.some((field) => DATA_LIKE.test(field));
const isRemark = ({ fields }: Line): boolean => /^(#(\s|$)|```)/.test(fields[0]);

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

/** "rs12" and "rs7" have one shape, and "Results" another. */
function shapeOf({ fields }: Line): string {
  return fields[0]
    .replace(/\p{Lu}+/gu, 'A')
    .replace(/\p{Ll}+/gu, 'a')
    .replace(/\d+/g, '0');
}

/** Without a header: past titles, but not past a row that has lost its numbers, which must be refused. */
function findFirstRow(lines: Line[], width: number): number {
  const rowShapes = new Set(lines.filter((line) => !isAllText(line)).map(shapeOf));
  const isTitle = (line: Line, i: number): boolean => {
    if (isRemark(line)) return true;
    if (!rowShapes.size || !isAllText(line)) return false;
    const beginsLikeRow = rowShapes.has(shapeOf(line)) || /^\S*\d$/.test(line.fields[0]);
    const standsApart = (lines.at(i + 1)?.number ?? 0) > line.lastNumber + 1;
    return !beginsLikeRow && (filled(line) !== width || standsApart);
  };
  return Math.max(
    0,
    lines.findIndex((line, i) => !isTitle(line, i)),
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

/** A format of spaces that has been through a spreadsheet. Two fields alone may be a decimal comma, or a pair of names. */
function asSavedBySpreadsheet(
  spaced: Candidate | undefined,
  others: () => Candidate | undefined,
): Candidate | undefined {
  if (spaced?.width !== 1) return spaced;
  const other = others();
  return other && other.width !== 2 ? other : spaced;
}

function chooseSeparator(path: string, bytes: Buffer, hints: LayoutHints): Candidate | undefined {
  const attempt = (separator: number): Candidate | undefined => trySeparator(path, bytes, separator, hints);
  if (hints.separator === 'whitespace')
    return asSavedBySpreadsheet(attempt(WHITESPACE), () =>
      chooseSeparator(path, bytes, { ...hints, separator: undefined }),
    );
  const declared = hints.separator ?? /^"?sep=(.)"?[\r\n]/.exec(bytes.toString('latin1', 0, 9))?.[1];
  if (declared) return attempt(declared.charCodeAt(0));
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
  const fieldsFrom = (offset: number): string[][] =>
    lines.flatMap(({ start, fields }) => (start < offset ? [] : [fields]));
  if (hints.hasHeader === false) {
    const place = { offset: first.start, line: first.number - 1 };
    return { separator, header: [], width: candidate.width, preamble, rows: fieldsFrom(first.start), ...place };
  }
  const header = first.fields.slice(0, Math.max(lengthWithoutPadding(first), candidate.width));
  const rows = lines.filter(({ start }) => start > first.start);
  const hasRowNames = rows.length > 0 && widthOf(rows) === header.length + 1 && rows[0].fields.length > header.length;
  if (hasRowNames) header.unshift('');
  const place = { offset: first.end, line: first.lastNumber };
  return { separator, header, width: header.length, preamble, rows: fieldsFrom(first.end), ...place };
}
