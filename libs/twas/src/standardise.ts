import { type Matrix, rowOf } from '@locusmesh/math';

/** Takes the mean from the values, and puts 0 for NaN. Returns their sum of squares, which is 0 if all were equal. */
export function centre(values: Float64Array): number {
  // Sums are taken about one of the values, so that equal values leave no rounding error.
  let origin = NaN;
  for (let i = 0; i < values.length && Number.isNaN(origin); i++) origin = values[i];
  let total = 0;
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    total += values[i] - origin;
    count++;
  }
  const shift = total / count;
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    const centred = Number.isNaN(values[i]) ? 0 : values[i] - origin - shift;
    values[i] = centred;
    squares += centred * centred;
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
