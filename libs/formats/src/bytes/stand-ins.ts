// A small file may stand in for a large one that lies elsewhere, of which only the parts that are read are fetched.
// It holds none of the real bytes, so a reader that goes round `SeekableFile` and `openBytes` fails, and reads no zeros.
import { realpathSync } from 'node:fs';

export interface RemoteFile {
  size: number;
  /** Some of the bytes from `position` on, at least one, which the caller must not change. It asks for `length`. */
  readSome(position: number, length: number): Uint8Array;
}

/** By the real path of the file that stands in for each, on this thread. */
export const standIns = new Map<string, RemoteFile>();

export function remoteFileAt(path: string): RemoteFile | undefined {
  return standIns.size ? standIns.get(realpathSync.native(path)) : undefined;
}

/** As `readSync` does: returns how many bytes it has put in `target`. */
export function readRemote(file: RemoteFile, target: Uint8Array, position: number): number {
  const bytes = file.readSome(position, target.length).subarray(0, target.length);
  target.set(bytes);
  return bytes.length;
}

/** `end` is inclusive, as in `createReadStream`. */
export function* remoteChunks(file: RemoteFile, most: number, { start = 0, end = Infinity } = {}): Generator<Buffer> {
  for (const stop = Math.min(file.size, end + 1); start < stop;) {
    const length = Math.min(most, stop - start);
    const chunk = Buffer.from(file.readSome(start, length).subarray(0, length));
    start += chunk.length;
    yield chunk;
  }
}
