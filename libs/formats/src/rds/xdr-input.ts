import { type LocusmeshError, badFile } from '@locusmesh/errors';

/** Big-endian values in order. A length is checked against what is left before anything is allocated. */
export class XdrInput {
  private at = 0;

  constructor(
    private readonly path: string,
    private readonly bytes: Buffer,
  ) {}

  damaged(cause: string): LocusmeshError {
    const place = `at byte ${this.at} of its unpacked data`;
    return badFile('DAMAGED_FILE', { path: this.path }, `it is truncated or damaged ${place}: ${cause}.`);
  }

  take(count: number): Buffer {
    this.require(count);
    return this.bytes.subarray(this.at, (this.at += count));
  }

  integer(): number {
    this.require(4);
    return this.bytes.readInt32BE((this.at += 4) - 4);
  }

  /** The length of a vector whose elements take at least this many bytes each. */
  length(elementBytes: number): number {
    let length = this.integer();
    if (length === -1) length = this.integer() * 2 ** 32 + (this.integer() >>> 0);
    this.require(length * elementBytes);
    return length;
  }

  integers(): Int32Array {
    const values = new Int32Array(this.length(4));
    this.copyInto(values).swap32();
    return values;
  }

  doubles(): Float64Array {
    const values = new Float64Array(this.length(8));
    this.copyInto(values).swap64();
    return values;
  }

  private copyInto(values: Int32Array | Float64Array): Buffer {
    const bytes = Buffer.from(values.buffer);
    bytes.set(this.take(bytes.length));
    return bytes;
  }

  private require(count: number): void {
    if (count < 0) throw this.damaged('a length is negative');
    if (this.at + count > this.bytes.length) throw this.damaged(`${count} more bytes should follow`);
  }
}
