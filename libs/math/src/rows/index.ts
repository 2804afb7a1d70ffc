import { rowsKernels } from '../generated/rows';
import { inKernelMemory } from '../kernel-memory';
import type { FloatArray, Matrix } from '../matrix';
import { writingTo } from '../vectors';

/** Entries for one call of a kernel, which then takes well under a millisecond. */
const BATCH = 1 << 18;

/** On addresses. */
function dotRowsAt({ rows, columns, data }: Matrix<FloatArray>, matrix: number, x: number, out: number): void {
  const kernel = data.BYTES_PER_ELEMENT === 4 ? rowsKernels().dotSingleRows : rowsKernels().dotDoubleRows;
  const step = 4 * Math.ceil(BATCH / (4 * columns));
  for (let i = 0; i < rows; i += step) {
    kernel(matrix + i * columns * data.BYTES_PER_ELEMENT, Math.min(step, rows - i), columns, x, out + 8 * i);
  }
}

/** out = A x, in double precision whatever the matrix holds. */
export function dotRows(matrix: Matrix<FloatArray>, x: Float64Array, out: Float64Array): void {
  writingTo(out, ({ byteOffset }) =>
    dotRowsAt(matrix, inKernelMemory(matrix.data).byteOffset, inKernelMemory(x).byteOffset, byteOffset),
  );
}

/** The same where all three are known to be in kernel memory, which for a small matrix takes as long to check. */
export function dotKernelRows(matrix: Matrix<FloatArray>, x: Float64Array, out: Float64Array): void {
  dotRowsAt(matrix, matrix.data.byteOffset, x.byteOffset, out.byteOffset);
}
