import { type FloatArray, type Matrix, combineRows, inKernelMemory, kernelVector, rowOf, sum } from '@locusmesh/math';
import { dotRows } from '@locusmesh/math/rows';

/** The centred columns X of a regression, known by their products. Vectors are kernel arrays. */
export interface Design {
  samples: number;
  /** What was taken from each column. */
  means: Float64Array;
  /** Each centred column's sum of squares, which is exactly 0 for a constant one. */
  squares: Float64Array;
  /** out = X b, where most of b may be zero. */
  times(b: Float64Array, out: Float64Array): void;
  /** out = X'v */
  transposeTimes(v: Float64Array, out: Float64Array): void;
  /** out = column j */
  column(j: number, out: Float64Array): void;
}

function centredSquare(values: FloatArray, mean: number): number {
  let total = 0;
  let varies = false;
  for (let i = 0; i < values.length; i++) {
    total += (values[i] - mean) ** 2;
    varies ||= values[i] !== values[0];
  }
  return varies ? total : 0;
}

/** From a matrix with a *row* for each variable, and no missing values. It is centred on the fly, and never changed. */
export function denseDesign(variables: Matrix<FloatArray>): Design {
  const matrix = { ...variables, data: inKernelMemory(variables.data) };
  const samples = matrix.columns;
  const means = Float64Array.from({ length: matrix.rows }, (_, j) => sum(rowOf(matrix, j)) / samples);
  const centred = kernelVector(samples);
  const centre = (values: FloatArray, mean: number, out: Float64Array): void => {
    for (let i = 0; i < samples; i++) out[i] = values[i] - mean;
  };
  return {
    samples,
    means,
    squares: means.map((mean, j) => centredSquare(rowOf(matrix, j), mean)),
    times(b, out) {
      combineRows(matrix, b, out);
      centre(out, sum(out) / samples, out);
    },
    transposeTimes(v, out) {
      centre(v, sum(v) / samples, centred);
      dotRows(matrix, centred, out);
    },
    column: (j, out) => centre(rowOf(matrix, j), means[j], out),
  };
}
