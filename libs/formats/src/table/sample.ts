// The first lines of a table, from which its layout is told.
import { badFile, formatCount } from '@locusmesh/errors';
import { MOST_OPENING_LINES } from '../limits';
import { afterLineBreak, endOfLine } from './line-blocks';
import { Row } from './row';

export interface Line {
  start: number;
  end: number;
  number: number;
  lastNumber: number;
  fields: string[];
}

const SAMPLED_LINES = 60;
/** Lines of a wide matrix are long, and a few of them tell as much as many. */
export const SAMPLED_BYTES = 1 << 16;
export const LEAST_SAMPLED_LINES = 6;
const HASH = 35;

export const isComment = (bytes: Buffer, at: number): boolean => bytes[at] === HASH && bytes[at + 1] === HASH;

export function tooManyOpeningLines(path: string): Error {
  const cause = `it opens with more comments and empty lines than the limit of ${formatCount(MOST_OPENING_LINES)}.`;
  return badFile('FILE_TOO_LARGE', { path }, cause);
}

/** The first lines that hold anything, split at this separator. */
export function sampleLines(path: string, bytes: Buffer, separator: number): Line[] {
  const row = new Row(path, separator);
  const lines: Line[] = [];
  for (let start = 0, number = 1; start < bytes.length && lines.length < SAMPLED_LINES; number++) {
    if (lines.length >= LEAST_SAMPLED_LINES && start - lines[0].start > SAMPLED_BYTES) break;
    if (number > MOST_OPENING_LINES + SAMPLED_LINES) {
      if (lines.length) break;
      throw tooManyOpeningLines(path);
    }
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
