import { badFile } from '@locusmesh/errors';
import { decodeText } from './code-pages';
import { adviceOnText } from './foreign-formats';
import { type ByteStream, collect, openBytes, peek } from './open-bytes';

const SNIFFED_BYTES = 4096;
/** An export may leave a NUL or two in its text. */
const MOST_CONTROL_BYTES = 3;
const TAB = 9;

/** Known by its byte-order mark, or by the zero half of each letter. */
function utf16Of(head: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (head.length < 2) return undefined;
  if (head.readUInt16BE(0) === 0xfffe || (head[0] && !head[1] && head[2] && !head[3])) return 'utf-16le';
  if (head.readUInt16BE(0) === 0xfeff || (!head[0] && head[1] && !head[2] && head[3])) return 'utf-16be';
  return undefined;
}

function requireText(path: string, head: Buffer, decoded: Buffer): void {
  const advice = adviceOnText(head);
  if (advice) throw badFile('UNREADABLE_FORMAT', { path }, advice);
  if (decoded.subarray(0, SNIFFED_BYTES).filter((byte) => byte < TAB).length > MOST_CONTROL_BYTES)
    throw badFile('NOT_TEXT', { path }, 'this is a binary file, where text was expected.');
}

/** Opens a file, perhaps compressed, as UTF-8 (or a one-byte code page) without a byte-order mark. */
export async function openText(path: string, mostExpansion?: number): Promise<ByteStream> {
  const stream = await openBytes(path, mostExpansion);
  async function* chunks(): AsyncGenerator<Buffer, void> {
    const [head, whole] = await peek(stream.chunks, SNIFFED_BYTES);
    const encoding = utf16Of(head);
    const decoder = encoding && new TextDecoder(encoding);
    let skipped = head.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0;
    for await (const chunk of whole) {
      const text = decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk.subarray(skipped);
      if (chunk === head) requireText(path, head, text);
      skipped = 0;
      yield text;
    }
  }
  return { ...stream, chunks: chunks() };
}

/** A whole file that is already in memory, and not compressed. */
export function decodeFile(bytes: Buffer): string {
  const encoding = utf16Of(bytes);
  return encoding ? new TextDecoder(encoding).decode(bytes) : decodeText(bytes).replace(/^\ufeff/, '');
}

/**
 * A small text file, whole, with LF line ends. One that is longer than `limit` bytes is refused. The lines of a
 * Markdown code fence, which come along when text is copied from a page, are left empty.
 */
export async function readText(path: string, limit: number): Promise<string> {
  return decodeText(await collect(path, await openText(path), limit))
    .replace(/\r\n?/g, '\n')
    .replace(/^```\w*$/gm, '');
}
