import { type Stats, closeSync, createReadStream, openSync, readSync, statSync } from 'node:fs';
import { toLocusmeshError } from '@locusmesh/errors';

/** Both ends are included. */
type Range = { start: number; end: number };

export function statOf(path: string): Stats {
  try {
    return statSync(path);
  } catch (error) {
    throw toLocusmeshError(error);
  }
}

function* fileChunks(path: string, chunkBytes: number, { start, end }: Range): Generator<Buffer, void> {
  const file = openSync(path, 'r');
  try {
    for (let at = start; at <= end;) {
      const chunk = Buffer.allocUnsafeSlow(Math.min(chunkBytes, end + 1 - at));
      const length = readSync(file, chunk, 0, chunk.length, at);
      if (!length) return;
      at += length;
      yield chunk.subarray(0, length);
    }
  } finally {
    closeSync(file);
  }
}

/** An ordinary file is read on this thread, since handing each read to another costs more than the read. */
export function localChunks(
  path: string,
  stats: Stats,
  chunkBytes: number,
  range?: Range,
): Iterable<Buffer> | AsyncIterable<Buffer> {
  if (stats.isFile() && stats.size) return fileChunks(path, chunkBytes, range ?? { start: 0, end: stats.size - 1 });
  return createReadStream(path, { highWaterMark: chunkBytes, ...range });
}
