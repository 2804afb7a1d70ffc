// Files of names, a line or a word at a time, which have no columns to agree on.
import { badFile, formatCount } from '@locusmesh/errors';
import { decodeNames, requireLegible } from './bytes/code-pages';
import { openText } from './bytes/text';
import { MOST_COLUMNS, MOST_NAMED_ROWS } from './limits';
import { LineBlocks } from './table/line-blocks';

/** A remark, a Markdown code fence, or Excel's line that names the separator. */
const NO_ENTRY = /^(#[#\s]|```\w*$|sep=.?$)/;
/** What a spreadsheet leaves of a row that is empty. */
const BARE_SEPARATORS = /^[\s,;"]*$/;

/** Visits the lines that hold an entry, trimmed, with their numbers from 1. */
export async function forEachLine(path: string, visit: (text: string, line: number) => void): Promise<void> {
  const blocks = new LineBlocks(path, await openText(path));
  let line = 1;
  try {
    while (!blocks.isDone) {
      const block = decodeNames(await blocks.next(Buffer.alloc(0), line));
      const texts = block.split(block.includes('\r') ? /\r\n?|\n/ : '\n');
      texts.pop();
      if (line + texts.length > MOST_NAMED_ROWS + 1) {
        throw badFile(
          'FILE_TOO_LARGE',
          { path },
          `it has more lines than the limit of ${formatCount(MOST_NAMED_ROWS)}.`,
        );
      }
      for (const text of texts) {
        if (text && !BARE_SEPARATORS.test(text) && !NO_ENTRY.test(text)) visit(text.trim(), line);
        line++;
      }
    }
  } finally {
    await blocks.stream.chunks.return();
  }
}

export const unquoted = (word: string): string => word.replace(/^"(.*)"$/, '$1');

/** The words of each line, without their quotes. Outside comments they must be legible. */
export async function readWordsByLine(path: string, separators = /[\s,;]+/): Promise<string[][]> {
  const lines: string[][] = [];
  await forEachLine(path, (text, line) => {
    if (!text.startsWith('#')) requireLegible(text, { path, line });
    const words = splitFields(text, separators, { path, line }).map(unquoted).filter(Boolean);
    if (words.length) lines.push(words);
  });
  return lines;
}

/** Splits a line that is held as a string. One with too many fields is refused. */
export function splitFields(
  text: string,
  separator: string | RegExp,
  place: { path: string; line?: number },
): string[] {
  const fields = text.split(separator, MOST_COLUMNS + 1);
  if (fields.length <= MOST_COLUMNS) return fields;
  throw badFile('TOO_MANY_COLUMNS', place, `there are more columns than the limit of ${formatCount(MOST_COLUMNS)}.`);
}
