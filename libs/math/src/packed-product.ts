// The WebAssembly product, block by block.
import { productKernels } from './generated/product';
import { inKernelMemory, kernelVector } from './kernel-memory';
import type { Matrix } from './matrix';
import { writingTo } from './vectors';

const { ceil, min } = Math;

export interface PackedProduct {
  transposeA?: boolean;
  transposeB?: boolean;
  /** Add to the result instead of replacing it. */
  accumulate?: boolean;
  /**
   * Halves the work where only the lower triangle of the result is wanted, or where A is zero above its diagonal. In
   * that case the result may be B itself.
   */
  lower?: 'a' | 'result';
}

const STRIP = { rows: 3, columns: 6 };
// A strip of A (6 kB) stays in the first-level cache while a block of B (2 MB) streams past. That measured a tenth faster
// than a block that fits the second level, for which each strip of A has to be fetched again and again.
const BLOCK = { rows: 48, depth: 255, columns: 1020 };

/** Room for up to `lines` rows or columns of a block. */
const packingSpace = (lines: number, depth: number): number => kernelVector((lines + STRIP.columns) * depth).byteOffset;

/** C = A B. The shapes must agree, and none may be empty. */
export function multiplyByKernels(a: Matrix, b: Matrix, c: Matrix, options: PackedProduct): void {
  const [depth, aLine, aDepth] = options.transposeA ? [a.rows, 1, a.columns] : [a.columns, a.columns, 1];
  const [bLine, bDepth] = options.transposeB ? [b.columns, 1] : [1, b.columns];
  const blockDepth = STRIP.rows * ceil(depth / ceil(depth / BLOCK.depth) / STRIP.rows);
  writingTo(c.data, ({ byteOffset: cAt }) => {
    const { pack, multiplyStrip } = productKernels();
    const aAt = inKernelMemory(a.data).byteOffset;
    const bAt = b.data === a.data ? aAt : inKernelMemory(b.data).byteOffset;
    const packedA = packingSpace(min(BLOCK.rows, c.rows), blockDepth);
    const packedB = packingSpace(min(BLOCK.columns, c.columns), blockDepth);

    const multiplyBlock = (j: number, columns: number, k: number, length: number): void => {
      const isLast = k + length === depth;
      const first = options.lower === 'result' ? j : options.lower === 'a' ? k : 0;
      pack(bAt + 8 * (j * bLine + k * bDepth), bLine, bDepth, columns, length, STRIP.columns, packedB);
      for (let top = first; top < c.rows; top += BLOCK.rows) {
        const bottom = min(c.rows, top + BLOCK.rows);
        pack(aAt + 8 * (top * aLine + k * aDepth), aLine, aDepth, bottom - top, length, STRIP.rows, packedA);
        for (let i = top; i < bottom; i += STRIP.rows) {
          const width = options.lower === 'result' ? min(columns, i + STRIP.rows - j) : columns;
          const used = options.lower === 'a' ? min(length, i + STRIP.rows - k) : length;
          const isFirstToWrite = options.lower === 'a' ? i < k + length : isLast;
          const isAdded = Number(options.accumulate === true || !isFirstToWrite);
          const [strip, to] = [packedA + 8 * (i - top) * length, cAt + 8 * (i * c.columns + j)];
          multiplyStrip(strip, packedB, length, bottom - i, width, used, to, c.columns, isAdded);
        }
      }
    };
    for (let j = 0; j < c.columns; j += BLOCK.columns) {
      // From the last block back, so that a triangular A overwrites only rows of B that have been used.
      for (let k = blockDepth * (ceil(depth / blockDepth) - 1); k >= 0; k -= blockDepth) {
        multiplyBlock(j, min(BLOCK.columns, c.columns - j), k, min(blockDepth, depth - k));
      }
    }
  });
}
