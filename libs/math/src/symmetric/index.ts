// For square matrices and vectors that are all in kernel memory.
import { symmetricKernels } from '../generated/symmetric';
import type { FloatArray, Matrix } from '../matrix';

const STRIP = 4;

/** out = A x for a symmetric A. Memory sets the pace of a large product, and this reads only the lower triangle. */
export function multiplySymmetric({ rows: order, data }: Matrix<FloatArray>, x: Float64Array, out: Float64Array): void {
  const addStrip = symmetricKernels()[data.BYTES_PER_ELEMENT === 4 ? 'addSingleStrip' : 'addDoubleStrip'];
  out.fill(0);
  for (let top = 0; top < order; top += STRIP) {
    const isWhole = top + STRIP <= order;
    if (isWhole) addStrip(data.byteOffset, order, top, x.byteOffset, out.byteOffset);
    for (let i = top; i < Math.min(order, top + STRIP); i++) {
      out[i] += data[i * order + i] * x[i];
      for (let j = isWhole ? top : 0; j < i; j++) {
        out[i] += data[i * order + j] * x[j];
        out[j] += data[i * order + j] * x[i];
      }
    }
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
