import { type Matrix, rowOf } from '@locusmesh/math';

/** Takes the mean from the values, and puts 0 for NaN. Returns their sum of squares, which is 0 if all were equal. */
export function centre(values: Float64Array): number {
  // Sums are taken about one of the values, so that equal values leave no rounding error.
  const origin = values.find((value) => !Number.isNaN(value)) ?? 0;
  let [total, count, squares] = [0, 0, 0];
  for (let i = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    total += values[i] - origin;
    count++;
  }
  for (let i = 0; i < values.length; i++) {
    values[i] = values[i] - origin - total / count || 0;
    squares += values[i] * values[i];
  }
  return squares;
}

/** Centres each row and brings it to unit length, in place. A constant row becomes zeros. */
export function standardiseRows(matrix: Matrix): Matrix {
  for (let j = 0; j < matrix.rows; j++) {
    const row = rowOf(matrix, j);
    const length = Math.sqrt(centre(row)) || 1;
    for (let i = 0; i < row.length; i++) row[i] /= length;
  }
  return matrix;
}
