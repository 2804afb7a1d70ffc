import { badFile, formatBytes, quote } from '@locusmesh/errors';
import { openText } from '../bytes/text';
import { LONGEST_LINE, MOST_OPENING_LINES } from '../limits';
import { type Layout, detectLayout } from './layout';
import { LineBlocks, countLines } from './line-blocks';
import { WHITESPACE } from './row';
import { LEAST_SAMPLED_LINES, SAMPLED_BYTES, sampleLines } from './sample';
import { inPlainSpelling } from './spelling';
import { Table, type TableOptions } from './table';

const NO_BYTES = Buffer.alloc(0);
const EMPTY_LAYOUT: Layout = {
  separator: WHITESPACE,
  header: [],
  width: 0,
  preamble: [],
  rows: [],
  offset: 0,
  line: 0,
};

/** The block that begins with this text, and how many lines were passed over before it. */
async function skipUntil(path: string, blocks: LineBlocks, text: string): Promise<[Buffer, number]> {
  for (let skippedLines = 0; !blocks.isDone;) {
    const bytes = inPlainSpelling(await blocks.next(NO_BYTES, skippedLines + 1));
    const found = bytes.indexOf(text);
    skippedLines += countLines(found < 0 ? bytes : bytes.subarray(0, found));
    if (found >= 0) return [bytes.subarray(found), skippedLines];
  }
  throw badFile('NO_HEADER', { path }, `no line holds the header ${quote(text)}.`);
}

/** Adds blocks to the start of a file until it tells the layout. */
async function readEnough(path: string, blocks: LineBlocks, start: Buffer, skippedLines: number): Promise<Buffer> {
  let [bytes, block, lines] = [start, start, 0];
  for (;;) {
    const pieces = [bytes];
    const wanted = Math.min(LONGEST_LINE, Math.max(SAMPLED_BYTES / 2, 2 * bytes.length));
    for (let length = bytes.length; length <= wanted && !blocks.isDone;) {
      lines += countLines(block);
      block = inPlainSpelling(await blocks.next(NO_BYTES, skippedLines + lines + 1));
      pieces.push(block);
      length += block.length;
    }
    bytes = Buffer.concat(pieces);
    if (blocks.isDone) return bytes;
    // The separator does not matter for counting lines, and a byte that never occurs splits nothing.
    const { length: found } = sampleLines(path, bytes, 0);
    const isSpent = bytes.length > LONGEST_LINE || lines > MOST_OPENING_LINES;
    if (found >= (isSpent ? 1 : LEAST_SAMPLED_LINES)) return bytes;
    if (isSpent) {
      const cause = `the comments above its first row are longer than the limit of ${formatBytes(LONGEST_LINE)}.`;
      throw badFile('FILE_TOO_LARGE', { path }, cause);
    }
  }
}

/** Opens a text table as people really save one. docs/files.md lists what it puts up with. */
export async function openTable(path: string, options: TableOptions = {}): Promise<Table> {
  const blocks = new LineBlocks(path, await openText(path));
  try {
    const [start, skippedLines] = options.skipUntil ? await skipUntil(path, blocks, options.skipUntil) : [NO_BYTES, 0];
    const bytes = await readEnough(path, blocks, start, skippedLines);
    const layout = detectLayout(path, bytes, options);
    if (layout) {
      const line = layout.line + skippedLines;
      return new Table(path, blocks, bytes.subarray(layout.offset), { ...layout, line }, options);
    }
    if (options.mayBeEmpty) return new Table(path, blocks, NO_BYTES, EMPTY_LAYOUT, options);
    throw badFile('EMPTY_FILE', { path }, 'the file is empty.');
  } catch (error) {
    await blocks.stream.chunks.return();
    throw error;
  }
}
