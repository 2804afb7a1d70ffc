import { Readable, type Transform, pipeline } from 'node:stream';
import { type Zlib, createGunzip, createInflateRaw } from 'node:zlib';
import { LocusmeshError, badFile, formatBytes, formatCount, toLocusmeshError } from '@locusmesh/errors';
import { FREE_EXPANSION, MOST_EXPANSION } from '../limits';
import { adviceOnContainer } from './foreign-formats';
import { localChunks, statOf } from './local-chunks';
import { remoteChunks, remoteFileAt } from './stand-ins';
import { findZipEntry, verifyZipEntry } from './zip';
import { throughZstd } from './zstd';

/** A file's content, without its compression. Chunks are the reader's to keep. */
export interface ByteStream {
  chunks: AsyncGenerator<Buffer, void>;
  /** The share of the file that has been read, from 0 to 1. */
  shareRead(): number;
  /** The file's size as it is stored, where that is known. */
  storedBytes?: number;
}

const CHUNK_BYTES = 1 << 20;
/** Compressed input is taken in smaller pieces, so that the share read follows the work done. */
const READ_BYTES = 1 << 18;
const INFLATION = { chunkSize: CHUNK_BYTES, readableHighWaterMark: 2 * CHUNK_BYTES };
/** Enough unpacked text to tell how much the rest will expand. */
const TELLING_BYTES = 10_000_000;
const MAGIC_BYTES = 8;
const CHECKED_BYTES = 16;

/** Reads at least `count` bytes, if there are so many, and returns them with a stream that still begins with them. */
export async function peek(
  chunks: AsyncGenerator<Buffer, void>,
  count: number,
): Promise<[head: Buffer, whole: AsyncGenerator<Buffer, void>]> {
  const pieces: Buffer[] = [];
  for (let length = 0; length < count;) {
    const next = await chunks.next();
    if (next.done) break;
    pieces.push(next.value);
    length += next.value.length;
  }
  const head = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  async function* whole(): AsyncGenerator<Buffer, void> {
    try {
      if (head.length) yield head;
      yield* chunks;
    } finally {
      await chunks.return();
    }
  }
  return [head, whole()];
}

/** zlib inflates on Node's own thread pool, so the next chunk is under way while the caller scans this one. */
async function* through(chunks: AsyncIterable<Buffer>, inflater: Transform): AsyncGenerator<Buffer, void> {
  const source = Readable.from(chunks, { highWaterMark: 2 });
  yield* pipeline(source, inflater, () => undefined) as AsyncIterable<Buffer>;
}

async function* limitingExpansion(
  path: string,
  chunks: AsyncIterable<Buffer>,
  { ratio, size, bytesRead }: { ratio: number; size: number; bytesRead: () => number },
): AsyncGenerator<Buffer, void> {
  let length = 0;
  for await (const chunk of chunks) {
    length += chunk.length;
    const expansion = length / bytesRead();
    // Rows cost far more than their bytes, so a file of them is judged by where it is heading.
    const isHeadingPast = (): boolean =>
      length > TELLING_BYTES && expansion * size > FREE_EXPANSION && chunk.includes('\n');
    if (expansion > ratio && (length > FREE_EXPANSION || isHeadingPast())) {
      const cause = `it unpacks to more than the limit of ${formatCount(ratio)} times its size; if it is sound, unpack it first.`;
      throw badFile('FILE_TOO_LARGE', { path }, cause);
    }
    yield chunk;
  }
}

async function* namingDamage(path: string, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void> {
  try {
    yield* chunks;
  } catch (error) {
    if (error instanceof LocusmeshError) throw error;
    const cause = `the compressed data is truncated or corrupt (${(error as Error).message}); fetch the file again.`;
    throw badFile('DAMAGED_FILE', { path }, cause);
  }
}

/** Opens a file or a pipe. gzip (of any number of members), zip and Zstandard are known by their content. */
export async function openBytes(path: string, mostExpansion = MOST_EXPANSION): Promise<ByteStream> {
  const stats = statOf(path);
  const remote = remoteFileAt(path);
  const { size } = remote ?? stats;
  let position = 0;
  async function* read(range?: { start: number; end: number }): AsyncGenerator<Buffer, void> {
    position = range?.start ?? 0;
    try {
      for await (const chunk of remote
        ? remoteChunks(remote, READ_BYTES, range)
        : localChunks(path, stats, READ_BYTES, range)) {
        position += chunk.length;
        yield chunk;
      }
    } catch (error) {
      throw toLocusmeshError(Object.assign(error as Error, { path }));
    }
  }
  // The file is read ahead of what has been unpacked, which the outermost inflater knows.
  let outermost: Zlib | undefined;
  function inflated(chunks: AsyncIterable<Buffer>, create: typeof createGunzip): AsyncGenerator<Buffer, void> {
    const inflater = create(INFLATION);
    outermost ??= inflater;
    return through(chunks, inflater);
  }

  let [head, chunks] = await peek(read(), MAGIC_BYTES);
  const startsWith = (magic: string): boolean => head.toString('hex', 0, MAGIC_BYTES).startsWith(magic);
  if (startsWith('504b0304')) {
    await chunks.next().then(() => chunks.return());
    const entry = findZipEntry(path);
    const stored = read({ start: entry.start, end: entry.start + Math.max(0, entry.storedSize - 1) });
    const content = entry.isDeflated ? inflated(stored, createInflateRaw) : stored;
    [head, chunks] = await peek(namingDamage(path, verifyZipEntry(entry, content)), MAGIC_BYTES);
  }
  if (startsWith('1f8b')) chunks = namingDamage(path, inflated(chunks, createGunzip));
  else if (startsWith('28b52ffd')) chunks = namingDamage(path, throughZstd(path, chunks));
  const advice = adviceOnContainer(head);
  if (advice) {
    await chunks.next().then(() => chunks.return());
    throw badFile('UNREADABLE_FORMAT', { path }, advice);
  }
  chunks = limitingExpansion(path, chunks, {
    ratio: mostExpansion,
    size,
    bytesRead: () => outermost?.bytesWritten ?? position,
  });
  return { chunks, storedBytes: size, shareRead: () => (size ? Math.min(1, position / size) : 0) };
}

export async function collect(path: string, { chunks, storedBytes = 0 }: ByteStream, limit: number): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    length += chunk.length;
    if (Math.max(length, storedBytes) > limit)
      throw badFile('FILE_TOO_LARGE', { path }, `it is longer than the limit of ${formatBytes(limit)}.`);
    pieces.push(chunk);
  }
  return Buffer.concat(pieces);
}

/**
 * A file's whole content, without its compression. One that is longer than `limit` bytes is refused. `checkStart` sees
 * the first bytes, so that a file of another kind is refused before the rest is read.
 */
export async function readBytes(path: string, limit: number, checkStart?: (head: Buffer) => void): Promise<Buffer> {
  const stream = await openBytes(path);
  const [head, chunks] = await peek(stream.chunks, CHECKED_BYTES);
  try {
    checkStart?.(head);
  } catch (error) {
    await stream.chunks.return();
    throw error;
  }
  return collect(path, { ...stream, chunks }, limit);
}
