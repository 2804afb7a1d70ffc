import { kernelVector } from '@locusmesh/math';
import { openBytes, peek } from '../bytes/open-bytes';
import { MOST_SPARSE_EXPANSION } from '../limits';

const HEADER_BYTES = 128;
const DOUBLE_VECTOR = 14;

/** Where the numbers begin, if the file's object is a vector of this many doubles. */
function startOfDoubles(head: Buffer, length: number): number | undefined {
  if (head.length < HEADER_BYTES || head.toString('latin1', 0, 2) !== 'X\n') return undefined;
  // Version 3 adds the name of the writer's encoding.
  const flags = head.readInt32BE(2) === 3 ? 18 + head.readUInt32BE(14) : 14;
  if (flags + 8 > HEADER_BYTES || head[flags + 3] !== DOUBLE_VECTOR) return undefined;
  return head.readInt32BE(flags + 4) === length ? flags + 8 : undefined;
}

/**
 * Streams an RDS file of `length` doubles into kernel memory, without the copies that a general reader makes of a
 * matrix this large. Undefined for any other file.
 */
export async function readPlainRds(path: string, length: number): Promise<Float64Array | undefined> {
  const [head, chunks] = await peek((await openBytes(path, MOST_SPARSE_EXPANSION)).chunks, HEADER_BYTES);
  const start = startOfDoubles(head, length);
  const values = kernelVector(start === undefined ? 0 : length);
  const bytes = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
  let filled = 0;
  for await (const chunk of chunks) {
    if (start === undefined) break;
    const piece = chunk.subarray(chunk === head ? start : 0).subarray(0, bytes.length - filled);
    // Unlike copy, fill does not go through V8's slow path for shared memory.
    if (piece.length) bytes.fill(piece, filled, (filled += piece.length));
  }
  bytes.swap64();
  return filled === 8 * length ? values : undefined;
}
