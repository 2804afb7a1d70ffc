import { textMemory } from '@locusmesh/math/text';

const MOST_BYTES = 4 << 20;
const MOST_FIELDS = 1 << 18;
const [TAB, SPACE] = [9, 32];

/**
 * Splits plain lines and parses plain numbers with SIMD, in a copy of the block that is being read. Whatever it turns
 * down, the row does itself. A thread has one, since a block is scanned without a pause.
 */
export class QuickScanner {
  /** The block that it holds a copy of. */
  block: Buffer | undefined;
  readonly starts = integers(MOST_FIELDS);
  readonly ends = integers(MOST_FIELDS);
  private readonly copy = textMemory().allocate(MOST_BYTES);
  private readonly address = this.copy.byteOffset;
  private readonly startsAddress = this.starts.byteOffset;
  private readonly endsAddress = this.ends.byteOffset;
  private readonly splitLine = textMemory().kernels.splitLine;
  private readonly parseDecimal = textMemory().kernels.parseDecimal;

  /** The block must end with a line break. */
  take(block: Buffer): void {
    this.block = block.length <= MOST_BYTES ? block : undefined;
    // V8 copies to shared memory a word at a time, and Node's fill with a pattern does not.
    if (this.block?.length) this.copy.fill(block, 0, block.length);
  }

  /** The count of the fields of the line at `at`, or 0. A negative separator stands for a space or a tab. */
  split(at: number, separator: number): number {
    const { address, startsAddress, endsAddress } = this;
    return separator < 0
      ? this.splitLine(address, at, SPACE, TAB, 0, startsAddress, endsAddress, MOST_FIELDS)
      : this.splitLine(address, at, separator, separator, 1, startsAddress, endsAddress, MOST_FIELDS);
  }

  /** NaN if it is no plain number. */
  number(start: number, end: number): number {
    return this.parseDecimal(this.address + start, this.address + end);
  }
}

function integers(length: number): Int32Array {
  const { buffer, byteOffset } = textMemory().allocate(4 * length);
  return new Int32Array(buffer, byteOffset, length);
}

let made: QuickScanner | undefined;

export const quickScanner = (): QuickScanner => (made ??= new QuickScanner());
