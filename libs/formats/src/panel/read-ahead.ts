import { SeekableFile } from '../bytes/seekable-file';

const WINDOW_BYTES = 1 << 16;

const viewOf = ({ buffer, byteOffset, length }: Buffer): DataView => new DataView(buffer, byteOffset, length);

/** A file of small records that are mostly read in order, where a system call for each would be the main cost. */
export class ReadAhead {
  /** Holds what `load` was last asked for. */
  bytes = Buffer.allocUnsafe(WINDOW_BYTES);
  view = viewOf(this.bytes);
  readonly file: SeekableFile;
  private start = 0;
  private end = 0;

  constructor(path: string) {
    this.file = new SeekableFile(path);
  }

  /** Returns where these bytes of the file are in `bytes`. */
  load(position: number, length: number): number {
    if (position < this.start || position + length > this.end) {
      this.file.require(position, length);
      if (length > this.bytes.length) this.view = viewOf((this.bytes = Buffer.allocUnsafe(length)));
      const size = Math.max(length, Math.min(WINDOW_BYTES, this.file.size - position));
      this.file.readInto(this.bytes.subarray(0, size), position);
      [this.start, this.end] = [position, position + size];
    }
    return position - this.start;
  }
}
