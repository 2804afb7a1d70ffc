import { badFile, formatBytes } from '@locusmesh/errors';
import type { ByteStream } from '../bytes/open-bytes';
import { LONGEST_LINE } from '../limits';

const [LINE_FEED, RETURN] = [10, 13];

/** Cuts a stream into blocks of whole lines. */
export class LineBlocks {
  /** Whether the last block has been given. */
  isDone = false;
  /** Whole lines that are still to be given, and the start of a line after them. */
  private ahead: Buffer | undefined;
  private rest: Buffer = Buffer.alloc(0);

  constructor(
    private readonly path: string,
    readonly stream: ByteStream,
  ) {}

  /** `unread`, the end of the block before, followed by at least one further line unless the file ends. */
  async next(unread: Buffer, line: number): Promise<Buffer> {
    if (this.ahead) {
      const block = unread.length ? Buffer.concat([unread, this.ahead]) : this.ahead;
      this.ahead = undefined;
      return block;
    }
    const pieces = [unread, this.rest];
    for (let length = this.rest.length; length <= LONGEST_LINE;) {
      const { done, value: chunk } = await this.stream.chunks.next();
      if (done) {
        this.isDone = true;
        return Buffer.concat(length ? [...pieces, Buffer.of(LINE_FEED)] : pieces);
      }
      // A final carriage return may yet be followed by its line feed.
      const cut = chunk.lastIndexOf(LINE_FEED) + 1 || chunk.subarray(0, -1).lastIndexOf(RETURN) + 1;
      if (cut) {
        this.rest = chunk.subarray(cut);
        // Only the line that straddles two chunks is copied. The rest of the chunk is the next block, as it lies.
        const first = chunk.indexOf(LINE_FEED) + 1 || cut;
        if (first < cut) this.ahead = chunk.subarray(first, cut);
        return Buffer.concat([...pieces, chunk.subarray(0, first)]);
      }
      pieces.push(chunk);
      length += chunk.length;
    }
    throw badFile(
      'LINE_TOO_LONG',
      { path: this.path, line },
      `a line is longer than the limit of ${formatBytes(LONGEST_LINE)}.`,
    );
  }
}

/** The start of the next line, given the position of this one's line break. */
export function afterLineBreak(bytes: Buffer, at: number): number {
  return bytes[at] === RETURN && bytes[at + 1] === LINE_FEED ? at + 2 : at + 1;
}

/** The position of the line break that ends the line at `at`. */
export function endOfLine(bytes: Buffer, at: number): number {
  while (at < bytes.length && bytes[at] !== LINE_FEED && bytes[at] !== RETURN) at++;
  return at;
}

export function countLines(bytes: Buffer): number {
  let lines = 0;
  for (let at = endOfLine(bytes, 0); at < bytes.length; at = endOfLine(bytes, afterLineBreak(bytes, at))) lines++;
  return lines;
}
