import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { badFile, toLocusmeshError } from '@locusmesh/errors';
import { type RemoteFile, readRemote, remoteFileAt } from './stand-ins';

/** One read or write may take less than 2 GiB. */
export const MOST_AT_ONCE = 1 << 30;

/** A file that is read by position. A read past its end is refused by name, before anything is allocated. */
export class SeekableFile {
  readonly size: number;
  private readonly descriptor: number;
  private readonly remote: RemoteFile | undefined;

  constructor(readonly path: string) {
    try {
      this.descriptor = openSync(path, 'r');
    } catch (error) {
      throw toLocusmeshError(error);
    }
    this.remote = remoteFileAt(path);
    this.size = this.remote?.size ?? fstatSync(this.descriptor).size;
  }

  /** Opens the file for synchronous work, and closes it afterwards. */
  static use<Result>(path: string, work: (file: SeekableFile) => Result): Result {
    const file = new SeekableFile(path);
    try {
      return work(file);
    } finally {
      file.close();
    }
  }

  require(position: number, length: number): void {
    if (position >= 0 && length >= 0 && position + length <= this.size) return;
    const cause = `it is truncated or damaged: it has ${this.size} bytes, but its contents need ${position + length}.`;
    throw badFile('DAMAGED_FILE', this, cause);
  }

  read(position: number, length: number): Buffer {
    this.require(position, length);
    const bytes = Buffer.allocUnsafe(length);
    this.readInto(bytes, position);
    return bytes;
  }

  readInto(target: ArrayBufferView, position: number): void {
    this.require(position, target.byteLength);
    for (let done = 0; done < target.byteLength;) {
      const piece = new Uint8Array(
        target.buffer,
        target.byteOffset + done,
        Math.min(MOST_AT_ONCE, target.byteLength - done),
      );
      const count = this.remote
        ? readRemote(this.remote, piece, position + done)
        : readSync(this.descriptor, piece, 0, piece.length, position + done);
      if (count === 0) throw badFile('DAMAGED_FILE', this, 'it became shorter while it was being read.');
      done += count;
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
