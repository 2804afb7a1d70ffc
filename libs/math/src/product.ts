import { productKernels } from './generated/product';
import { inKernelMemory, kernelVector } from './kernel-memory';
import { type Matrix, zeros } from './matrix';
import { CBLAS, openBlas } from './openblas';
import { writingTo } from './vectors';

export interface ProductOptions {
  transposeA?: boolean;
  transposeB?: boolean;
  /** Where the product goes. It must not be an operand. */
  into?: Matrix;
  /** Add to `into` instead of replacing it. */
  accumulate?: boolean;
}

// A strip of B (8 kB) stays in the first-level cache, and a block of A (128 kB) in the second.
const BLOCK = { rows: 64, depth: 256, columns: 1024 };
/** Below this many multiplications a foreign call costs more than it saves. */
const LEAST_BLAS_WORK = 32 ** 3;
const DGEMM =
  'void cblas_dgemm(int, int, int, int, int, int, double, double *, int, double *, int, double, double *, int)';

function addProductByKernels(a: Matrix, b: Matrix, c: Matrix, depth: number, options: ProductOptions): void {
  const [aLine, aDepth] = options.transposeA ? [1, a.columns] : [a.columns, 1];
  const [bLine, bDepth] = options.transposeB ? [b.columns, 1] : [1, b.columns];
  writingTo(c.data, ({ byteOffset: cAt }) => {
    const { pack, multiplyPacked } = productKernels();
    const [aAt, bAt] = [inKernelMemory(a.data).byteOffset, inKernelMemory(b.data).byteOffset];
    const packedA = kernelVector((Math.min(BLOCK.rows, c.rows) + 3) * Math.min(BLOCK.depth, depth)).byteOffset;
    const packedB = kernelVector((Math.min(BLOCK.columns, c.columns) + 3) * Math.min(BLOCK.depth, depth)).byteOffset;
    for (let j = 0; j < c.columns; j += BLOCK.columns) {
      const width = Math.min(BLOCK.columns, c.columns - j);
      for (let k = 0; k < depth; k += BLOCK.depth) {
        const length = Math.min(BLOCK.depth, depth - k);
        pack(bAt + 8 * (j * bLine + k * bDepth), bLine, bDepth, width, length, packedB);
        for (let i = 0; i < c.rows; i += BLOCK.rows) {
          const height = Math.min(BLOCK.rows, c.rows - i);
          pack(aAt + 8 * (i * aLine + k * aDepth), aLine, aDepth, height, length, packedA);
          multiplyPacked(packedA, packedB, height, width, length, cAt + 8 * (i * c.columns + j), c.columns);
        }
      }
    }
  });
}

/** A B, with either operand transposed on request. */
export function multiply(a: Matrix, b: Matrix, options: ProductOptions = {}): Matrix {
  const [rows, depth] = options.transposeA ? [a.columns, a.rows] : [a.rows, a.columns];
  const [bDepth, columns] = options.transposeB ? [b.columns, b.rows] : [b.rows, b.columns];
  const c = options.into ?? zeros(rows, columns);
  if (depth !== bDepth || c.rows !== rows || c.columns !== columns) {
    throw new RangeError(`${rows} × ${depth} by ${bDepth} × ${columns} does not give ${c.rows} × ${c.columns}.`);
  }
  const blas = rows * columns * depth >= LEAST_BLAS_WORK && openBlas();
  if (blas) {
    const [aMode, bMode] = [options.transposeA, options.transposeB].map((is) => (is ? CBLAS.transposed : CBLAS.plain));
    const operands = [a.data, a.columns, b.data, b.columns, Number(options.accumulate ?? false), c.data, columns];
    blas.routine(DGEMM)(CBLAS.rowMajor, aMode, bMode, rows, columns, depth, 1, ...operands);
  } else {
    if (options.into && !options.accumulate) c.data.fill(0);
    addProductByKernels(a, b, c, depth, options);
  }
  return c;
}
