import { rowsKernels } from '../generated/rows';
import { inKernelMemory } from '../kernel-memory';
import type { FloatArray, Matrix } from '../matrix';
import { writingTo } from '../vectors';

/** Entries for one call of a kernel, which then takes well under a millisecond. */
const BATCH = 1 << 18;

/** out = A x, in double precision whatever the matrix holds. */
export function dotRows({ rows, columns, data }: Matrix<FloatArray>, x: Float64Array, out: Float64Array): void {
  writingTo(out, ({ byteOffset: y }) => {
    const [matrix, vector] = [inKernelMemory(data).byteOffset, inKernelMemory(x).byteOffset];
    const kernel = data.BYTES_PER_ELEMENT === 4 ? rowsKernels().dotSingleRows : rowsKernels().dotDoubleRows;
    const step = 4 * Math.ceil(BATCH / (4 * columns));
    for (let i = 0; i < rows; i += step) {
      kernel(matrix + i * columns * data.BYTES_PER_ELEMENT, Math.min(step, rows - i), columns, vector, y + 8 * i);
    }
  });
}
