// Genotype text that has been through a spreadsheet or R's write.table.
import type { ByteStream } from '../bytes/open-bytes';
import { openText } from '../bytes/text';
import { MOST_SPARSE_EXPANSION } from '../limits';

const [LINE_FEED, RETURN, SPACE, QUOTE, COMMA, POINT] = [10, 13, 32, 34, 44, 46];

/** Commas or semicolons, if one of them separates the fields of this row. */
function separatorOf(row: string): string | undefined {
  if (/[^\s,;][ \t]+[^\s,;]/.test(row)) return undefined;
  return [';', ','].find((mark) => row.includes(mark));
}

/** Whether a file with this first row needs `openRespelt`. */
export const needsRespelling = (firstRow: string): boolean =>
  /(^|\s)"/.test(firstRow) || separatorOf(firstRow) !== undefined;

/** A line of such a file, with spaces between its fields. */
export function respelt(line: string, firstRow: string): string {
  return line
    .replaceAll('"', ' ')
    .replaceAll(separatorOf(firstRow) ?? ' ', ' ')
    .trim();
}

/** Quotes and separators become spaces, byte for byte, so that offsets hold. Among semicolons a comma is a decimal one. */
export async function openRespelt(path: string, firstRow: string): Promise<ByteStream> {
  const stream = await openText(path, MOST_SPARSE_EXPANSION);
  if (!needsRespelling(firstRow)) return stream;
  const separator = separatorOf(firstRow)?.charCodeAt(0);
  async function* chunks(): AsyncGenerator<Buffer, void> {
    let [isQuoted, isAfterDigit] = [false, false];
    for await (const chunk of stream.chunks) {
      for (let at = 0; at < chunk.length; at++) {
        const byte = chunk[at];
        if (byte === QUOTE) isQuoted = !isQuoted;
        else if (byte === LINE_FEED || byte === RETURN) isQuoted = false;
        if (byte === QUOTE || (byte === separator && !isQuoted)) chunk[at] = SPACE;
        else if (byte === COMMA && isAfterDigit) chunk[at] = POINT;
        isAfterDigit = byte >= 48 && byte <= 57;
      }
      yield chunk;
    }
  }
  return { ...stream, chunks: chunks() };
}
