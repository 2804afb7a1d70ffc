import { genotypeProductsKernels } from '../generated/genotype-products';
import { kernelArray } from '../kernel-memory';

export const STRIP_WIDTH = 64;
const CHUNK = { samples: 60, bytes: 15, groups: 12 };
const PATTERNS = 243;
const SAMPLE_BYTES = 2 * STRIP_WIDTH;
/** A chunk adds at most 240 to a sum of 16 bits. */
const CHUNKS_PER_CARRY = 256;
const MOST_LISTED = 127;

/** Ten bits of calls as five digits in base 3, a missing call being 0. */
const PATTERN_OF = Uint8Array.from({ length: 1024 }, (_, bits) =>
  [8, 6, 4, 2, 0].reduce((pattern, shift) => 3 * pattern + (((bits >> shift) & 3) % 3), 0),
);

const bytes = (length: number): Uint8Array => kernelArray<Uint8Array>(Uint8Array, length);
const integers = (length: number): Int32Array => kernelArray<Int32Array>(Int32Array, length);

/**
 * Exact dot products of rows of two-bit calls (0, 1, 2, and 3 for missing, which counts 0), a strip of 64 columns at
 * a time. It lives in kernel memory. assembly/genotype-products.ts explains the method.
 */
export class CallProducts {
  private readonly kernels = genotypeProductsKernels();
  private readonly chunks: number;
  private readonly rowBytes: number;
  private readonly calls: Uint8Array;
  private readonly patterns: Uint8Array;
  private readonly strip: Uint8Array;
  private readonly sums: Uint8Array;
  private readonly products: Int32Array;
  private readonly patternOf = bytes(PATTERN_OF.length);
  private readonly tables = bytes(CHUNK.groups * PATTERNS * STRIP_WIDTH);
  private readonly sampleSums = integers(SAMPLE_BYTES);
  private readonly noSums = integers(SAMPLE_BYTES);

  constructor(
    private readonly rows: number,
    sampleCount: number,
  ) {
    this.chunks = Math.ceil(sampleCount / CHUNK.samples);
    this.rowBytes = this.chunks * CHUNK.bytes;
    this.calls = bytes((rows + STRIP_WIDTH) * this.rowBytes);
    this.patterns = bytes(this.chunks * rows * CHUNK.groups);
    this.strip = bytes(this.chunks * CHUNK.samples * SAMPLE_BYTES);
    this.sums = bytes(2 * Math.max(rows, 2) * STRIP_WIDTH);
    this.products = integers(rows * STRIP_WIDTH);
    this.patternOf.set(PATTERN_OF);
  }

  /** The spare bits of the last byte must be 0. */
  setRow(i: number, calls: Uint8Array): void {
    this.calls.set(calls, i * this.rowBytes);
    const [row, patterns] = [this.calls.byteOffset + i * this.rowBytes, this.patterns.byteOffset + i * CHUNK.groups];
    this.kernels.encode(row, this.chunks, this.patternOf.byteOffset, patterns, this.rows * CHUNK.groups);
  }

  /** Takes up the strip that starts at row `first`. Entry 64i + k is the product of rows i and first + k, for i up to its end. */
  multiplyStrip(first: number): Int32Array {
    const { kernels, strip, tables, sums, products, chunks } = this;
    const rows = Math.min(this.rows, first + STRIP_WIDTH);
    kernels.turn(this.calls.byteOffset + first * this.rowBytes, this.rowBytes, strip.byteOffset);
    products.fill(0, 0, rows * STRIP_WIDTH);
    for (let chunk = 0; chunk < chunks; chunk++) {
      kernels.tabulate(strip.byteOffset + chunk * CHUNK.samples * SAMPLE_BYTES, tables.byteOffset);
      const patterns = this.patterns.byteOffset + chunk * this.rows * CHUNK.groups;
      kernels.accumulate(tables.byteOffset, patterns, rows, sums.byteOffset);
      if ((chunk + 1) % CHUNKS_PER_CARRY === 0 || chunk + 1 === chunks) {
        kernels.carry(sums.byteOffset, rows * STRIP_WIDTH, products.byteOffset);
      }
    }
    return products;
  }

  /** Over these samples (a kernel array), the present strip's 64 sums of calls, and then its 64 counts of missing ones. */
  sumOver(samples: Int32Array): Int32Array {
    const { kernels, strip, sums, sampleSums } = this;
    if (!samples.length) return this.noSums;
    sampleSums.fill(0);
    for (let start = 0; start < samples.length; start += MOST_LISTED) {
      const count = Math.min(MOST_LISTED, samples.length - start);
      kernels.addSamples(strip.byteOffset, samples.byteOffset + 4 * start, count, sums.byteOffset);
      kernels.carry(sums.byteOffset, SAMPLE_BYTES, sampleSums.byteOffset);
    }
    return sampleSums;
  }
}
