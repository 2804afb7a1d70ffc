import { multivariateNormalKernels } from '../generated/multivariate-normal';
import { inKernelMemory, kernelVector, withKernelScope } from '../kernel-memory';
import type { Matrix } from '../matrix';
import { sum } from '../vectors';

const BATCH = 256;

/**
 * Turns log densities into responsibilities in place, and returns the log-likelihood of the first `count` observations.
 * The matrix is in kernel memory, with a row for each component and an even number of columns.
 */
export function toResponsibilities({ rows, columns, data }: Matrix, weights: readonly number[], count: number): number {
  return withKernelScope(() => {
    const logWeights = inKernelMemory(Float64Array.from(weights, Math.log)).byteOffset;
    const out = kernelVector(columns);
    const totals = kernelVector(BATCH).byteOffset;
    const { weighColumns } = multivariateNormalKernels();
    for (let i = 0; i < columns; i += BATCH) {
      const width = Math.min(BATCH, columns - i);
      weighColumns(data.byteOffset + 8 * i, columns, rows, logWeights, width, totals, out.byteOffset + 8 * i);
    }
    return sum(out.subarray(0, count));
  });
}
