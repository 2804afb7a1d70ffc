import { badInput } from '@locusmesh/errors';
import { type FloatArray, type Matrix, inKernelMemory } from '@locusmesh/math';
import { isMirrored } from '@locusmesh/math/symmetric';

/** Both triangles of a tile stay in the cache. */
const TILE = 64;
/** Differences this small come from writing numbers out, and need no warning. */
const ROUNDING = 1e-6;

/**
 * A square matrix in kernel memory, averaged with its transpose if it is not symmetric. Missing values are refused.
 * A matrix that is already in kernel memory is changed in place.
 */
export function symmetricInKernelMemory(
  given: Matrix<FloatArray>,
  name: string,
  warnings: string[],
): Matrix<FloatArray> {
  const order = given.rows;
  const data = inKernelMemory(given.data);
  const matrix = { ...given, data };
  let largestGap = 0;
  for (let top = 0; top < order; top += TILE) {
    for (let left = 0; left <= top; left += TILE) {
      if (isMirrored(matrix, top, left, TILE)) continue;
      for (let i = top; i < Math.min(top + TILE, order); i++) {
        const end = Math.min(left + TILE, i + 1);
        for (let j = left; j < end; j++) {
          const lower = data[i * order + j];
          const upper = data[j * order + i];
          if (lower - upper === 0) continue;
          if (!Number.isFinite(lower - upper)) {
            const message = `${name} has a missing or infinite value at row ${i + 1}, column ${j + 1}; leave out variants that do not vary, or make it with \`locusmesh ld matrix\`.`;
            throw badInput('MISSING_VALUE', message, { row: i + 1, column: j + 1 });
          }
          largestGap = Math.max(largestGap, Math.abs(lower - upper) / Math.max(1, Math.abs(lower)));
          data[i * order + j] = data[j * order + i] = (lower + upper) / 2;
        }
      }
    }
  }
  if (largestGap > ROUNDING) warnings.push(`${name} is not symmetric, so it was averaged with its transpose.`);
  return matrix;
}
