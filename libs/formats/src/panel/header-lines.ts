import { badFile } from '@locusmesh/errors';
import { decodeNames } from '../bytes/code-pages';
import { openText } from '../bytes/text';
import { MOST_OPENING_LINES } from '../limits';
import { LineBlocks, afterLineBreak, endOfLine } from '../table/line-blocks';
import { tooManyOpeningLines } from '../table/sample';
import type { Place } from './fileset';

export interface Header {
  /** The last of the header's lines, or nothing. */
  lastLine: string;
  /** The line after the header, or nothing, and where it is. */
  firstRow: string;
  first: Place;
}

/** Reads past the lines that make a file's header. */
export async function readHeader(path: string): Promise<Header> {
  const stream = await openText(path);
  const blocks = new LineBlocks(path, stream);
  let [lastLine, offset, line] = ['', 0, 1];
  try {
    while (!blocks.isDone) {
      const bytes = await blocks.next(Buffer.alloc(0), line);
      for (let at = 0; at < bytes.length; line++) {
        if (line > MOST_OPENING_LINES + 1) throw tooManyOpeningLines(path);
        const end = endOfLine(bytes, at);
        const text = decodeNames(bytes.subarray(at, end)).trim();
        const first = { offset: offset + at, line, record: 0 };
        if (text && !/^"?#/.test(text)) return { lastLine, firstRow: text, first };
        lastLine = text || lastLine;
        at = afterLineBreak(bytes, end);
      }
      offset += bytes.length;
    }
  } finally {
    await stream.chunks.return();
  }
  throw badFile('EMPTY_FILE', { path }, 'it holds no variants.');
}
