import { type Matrix, sum, zeros } from '@locusmesh/math';

/** The B-splines of this order at x, or a derivative of them, by de Boor's recurrence. The last knot is included. */
function bSplines(knots: number[], x: number, order: number, derivative = 0): number[] {
  const end = knots[knots.length - 1];
  if (order === 1) {
    return knots
      .slice(1)
      .map((right, j) => Number(x < end ? knots[j] <= x && x < right : knots[j] < end && right === end));
  }
  const lower = bSplines(knots, x, order - 1, Math.max(0, derivative - 1));
  const scaled = lower.map((value, j) => value && value / (knots[j + order - 1] - knots[j]));
  return scaled.slice(1).map((next, j) => {
    if (derivative > 0) return (order - 1) * (scaled[j] - next);
    return (x - knots[j]) * scaled[j] + (knots[j + order] - x) * next;
  });
}

const inner = (u: number[], v: number[]): number => sum(u.map((value, j) => value * v[j]));

/** The Householder reflection that clears a vector below entry `from`, and leaves the entries above that alone. */
function reflection(column: number[], from: number): (vector: number[]) => number[] {
  const v = column.map((value, j) => (j < from ? 0 : value));
  v[from] += (v[from] < 0 ? -1 : 1) * Math.sqrt(inner(v, v));
  return (vector) => {
    const multiple = (2 * inner(v, vector)) / inner(v, v);
    return vector.map((value, j) => value - multiple * v[j]);
  };
}

function quantileOf(sorted: number[], p: number): number {
  const position = p * (sorted.length - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[below + 1] - sorted[below]);
}

/**
 * A basis of natural cubic splines at the points, with its columns centred and of length 1. It is the very basis of
 * R's `ns`, because the deconvolver's penalty changes with the basis.
 */
export function naturalSplineBasis(points: number[], degrees: number): Matrix {
  const sorted = [...points].sort((p, q) => p - q);
  const [left, right] = [sorted[0], sorted[sorted.length - 1]];
  const innerKnots = Array.from({ length: degrees - 1 }, (_, j) => quantileOf(sorted, (j + 1) / degrees));
  const knots = [left, left, left, left, ...innerKnots, right, right, right, right];
  const cubics = (x: number, derivative = 0): number[] => bSplines(knots, x, 4, derivative).slice(1);
  const first = reflection(cubics(left, 2), 0);
  const second = reflection(first(cubics(right, 2)), 1);
  const rows = points.map((x) => second(first(cubics(x))).slice(2));
  const basis = zeros(points.length, degrees);
  for (let j = 0; j < degrees; j++) {
    const mean = sum(rows.map((row) => row[j])) / rows.length;
    const centred = rows.map((row) => row[j] - mean);
    const length = Math.sqrt(inner(centred, centred));
    for (const [i, value] of centred.entries()) basis.data[i * degrees + j] = length && value / length;
  }
  return basis;
}
