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
  /** Halves the work where A is zero above its diagonal, or where only that much of the result is wanted. */
  lower?: 'a' | 'result';
}

const STRIP = 4;
// A strip of A (16 kB) stays in the first-level cache, a block of B (256 kB) in the second, and one of A in the third.
const BLOCK = { rows: 1024, depth: 512, columns: 64 };

/** Room for up to `lines` rows or columns of a block. */
const packingSpace = (lines: number, depth: number): number => kernelVector((lines + STRIP - 1) * depth).byteOffset;

/** C = A B. The shapes must agree, and none may be empty. */
export function multiplyByKernels(a: Matrix, b: Matrix, c: Matrix, options: PackedProduct): void {
  const [depth, aLine, aDepth] = options.transposeA ? [a.rows, 1, a.columns] : [a.columns, a.columns, 1];
  const [bLine, bDepth] = options.transposeB ? [b.columns, 1] : [1, b.columns];
  const blockDepth = ceil(depth / ceil(depth / BLOCK.depth));
  const blockColumns = min(c.columns, STRIP * ceil((BLOCK.columns * BLOCK.depth) / blockDepth / STRIP));
  writingTo(c.data, ({ byteOffset: cAt }) => {
    const { pack, multiplyStrip } = productKernels();
    const aAt = inKernelMemory(a.data).byteOffset;
    const bAt = b.data === a.data ? aAt : inKernelMemory(b.data).byteOffset;
    const packedA = packingSpace(min(BLOCK.rows, c.rows), blockDepth);
    const packedB = packingSpace(blockColumns, blockDepth);

    const multiplyBlock = (top: number, bottom: number, k: number, length: number): void => {
      const isAdded = Number(options.accumulate === true || k > 0);
      pack(aAt + 8 * (top * aLine + k * aDepth), aLine, aDepth, bottom - top, length, packedA);
      for (let j = 0; j < (options.lower === 'result' ? bottom : c.columns); j += blockColumns) {
        const columns = min(blockColumns, c.columns - j);
        pack(bAt + 8 * (j * bLine + k * bDepth), bLine, bDepth, columns, length, packedB);
        for (let i = top; i < bottom; i += STRIP) {
          const width = options.lower === 'result' ? min(columns, i + STRIP - j) : columns;
          const used = options.lower === 'a' ? min(length, i + STRIP - k) : length;
          if (width <= 0 || used <= 0) continue;
          const [strip, to] = [packedA + 8 * (i - top) * length, cAt + 8 * (i * c.columns + j)];
          multiplyStrip(strip, packedB, length, bottom - i, width, used, to, c.columns, isAdded);
        }
      }
    };
    for (let k = 0; k < depth; k += blockDepth) {
      for (let top = 0; top < c.rows; top += BLOCK.rows) {
        multiplyBlock(top, min(c.rows, top + BLOCK.rows), k, min(blockDepth, depth - k));
      }
    }
  });
}
