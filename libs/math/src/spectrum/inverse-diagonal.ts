import { vectorsKernels } from '../generated/vectors';
import { inKernelMemory, kernelVector, withKernelScope } from '../kernel-memory';
import type { Matrix } from '../matrix';

/** The diagonal of A⁻¹, given A's Cholesky factor L: the squared length of each column of L⁻¹. */
export function inverseDiagonal({ rows: order, data }: Matrix): Float64Array {
  return withKernelScope(() => {
    const { dot } = vectorsKernels();
    const factor = inKernelMemory(data).byteOffset;
    const column = kernelVector(order);
    return Float64Array.from({ length: order }, (_, j) => {
      column[0] = 1 / data[j * order + j];
      for (let i = j + 1; i < order; i++) {
        column[i - j] = -dot(factor + 8 * (i * order + j), column.byteOffset, i - j) / data[i * order + i];
      }
      return dot(column.byteOffset, column.byteOffset, order - j);
    });
  });
}
