import type { Design } from '@locusmesh/finemap/core';
import { axpy, kernelVector } from '@locusmesh/math';

/** The columns of one design and then of another, so that expression stays dense and genotypes packed. */
export function sideBySide(left: Design, right: Design): Design {
  const split = left.squares.length;
  if (!split) return right;
  const part = kernelVector(left.samples);
  return {
    samples: left.samples,
    means: Float64Array.from([...left.means, ...right.means]),
    squares: Float64Array.from([...left.squares, ...right.squares]),
    times(b, out) {
      left.times(b.subarray(0, split), part);
      right.times(b.subarray(split), out);
      axpy(1, part, out);
    },
    transposeTimes(v, out) {
      left.transposeTimes(v, out.subarray(0, split));
      right.transposeTimes(v, out.subarray(split));
    },
    column: (j, out) => (j < split ? left.column(j, out) : right.column(j - split, out)),
  };
}
