// For square matrices and vectors that are all in kernel memory.
import { symmetricKernels } from '../generated/symmetric';
import type { FloatArray, Matrix } from '../matrix';

const ROWS_PER_CALL = 128;

/** out = A x for a symmetric A. Memory sets the pace of a large product, and this reads only the lower triangle. */
export function multiplySymmetric({ rows: order, data }: Matrix<FloatArray>, x: Float64Array, out: Float64Array): void {
  const addRows = symmetricKernels()[data.BYTES_PER_ELEMENT === 4 ? 'addSingleRows' : 'addDoubleRows'];
  out.fill(0);
  for (let top = 0; top < order; top += ROWS_PER_CALL) {
    addRows(data.byteOffset, order, top, Math.min(order, top + ROWS_PER_CALL), x.byteOffset, out.byteOffset);
  }
}

/** Whether a tile of even size lies inside the matrix, is finite, and equals its mirror image exactly. */
export function isMirrored(
  { rows: order, data }: Matrix<FloatArray>,
  top: number,
  left: number,
  size: number,
): boolean {
  if (Math.max(top, left) + size > order) return false;
  const differ = symmetricKernels()[data.BYTES_PER_ELEMENT === 4 ? 'singleTilesDiffer' : 'doubleTilesDiffer'];
  const at = (i: number, j: number): number => data.byteOffset + (i * order + j) * data.BYTES_PER_ELEMENT;
  return !differ(at(top, left), at(left, top), order, size);
}
