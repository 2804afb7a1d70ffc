import { isUtf8 } from 'node:buffer';
import { type ByteStream, collect, openBytes, peek } from './open-bytes';
import { badFile } from '@locusmesh/errors';

const SNIFFED_BYTES = 64;
// Windows-1252 from 0x80 to 0x9f, where it is not Latin-1. Node's own decoder of that name gets these wrong.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** UTF-8, or else Windows-1252, which is what a spreadsheet saves in western Europe and America. */
export function decodeText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString('utf8');
  return bytes.toString('latin1').replace(/[\x80-\x9f]/g, (letter) => WINDOWS_1252[letter.charCodeAt(0) - 0x80]);
}

/** Known by its byte-order mark, or by the zero half of each letter. */
function utf16Of(head: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (head.length < 4) return undefined;
  if (head.readUInt16BE(0) === 0xfffe || (head[0] && !head[1] && head[2] && !head[3])) return 'utf-16le';
  if (head.readUInt16BE(0) === 0xfeff || (!head[0] && head[1] && !head[2] && head[3])) return 'utf-16be';
  return undefined;
}

/** Opens a file, perhaps compressed, as UTF-8 (or a one-byte code page) without a byte-order mark. */
export async function openText(path: string): Promise<ByteStream> {
  const stream = await openBytes(path);
  async function* chunks(): AsyncGenerator<Buffer, void> {
    const [head, whole] = await peek(stream.chunks, SNIFFED_BYTES);
    const encoding = utf16Of(head);
    const decoder = encoding && new TextDecoder(encoding);
    let skipped = head.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0;
    for await (const chunk of whole) {
      const text = decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk.subarray(skipped);
      if (chunk === head && text.subarray(0, 4096).includes(0)) {
        throw badFile('NOT_TEXT', { path }, 'this is a binary file, where text was expected.');
      }
      skipped = 0;
      yield text;
    }
  }
  return { ...stream, chunks: chunks() };
}

/** A small text file, whole, with LF line ends. One that is longer than `limit` bytes is refused. */
export async function readText(path: string, limit: number): Promise<string> {
  return decodeText(await collect(path, await openText(path), limit)).replace(/\r\n?/g, '\n');
}
