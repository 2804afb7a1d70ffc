// The penalties of Yang et al. (2024), on the eigenvalues e of a whitened matrix: −(λ/2) Σ h(e/σ²).
import { sum } from '@locusmesh/math';

export interface Penalty {
  lambda: number;
  penaltyType: 'iw' | 'nu';
}

const [LEAST_EIGENVALUE, GREATEST_EIGENVALUE] = [1e-8, 1e6];
const SEARCH_POINTS = 48;
const BISECTIONS = 50;

const SHAPES = {
  iw: { value: (y: number) => Math.log(y) + 1 / y, slope: (y: number) => (y - 1) / (y * y) },
  nu: { value: (y: number) => (y + 1 / y) / 2, slope: (y: number) => (1 - 1 / (y * y)) / 2 },
};

/** A singular start that is never updated would otherwise pay an infinite penalty. */
const positive = (values: Float64Array): Float64Array => values.map((e) => (e > 0 ? e : LEAST_EIGENVALUE));

export function penaltyOf(eigenvalues: Float64Array, scale: number, { lambda, penaltyType }: Penalty): number {
  return (lambda / 2) * sum(positive(eigenvalues).map((e) => SHAPES[penaltyType].value(e / scale)));
}

/** The σ² with the least penalty. */
export function bestScale(eigenvalues: Float64Array, { penaltyType }: Penalty): number {
  const reciprocals = sum(positive(eigenvalues).map((e) => 1 / e));
  return penaltyType === 'iw' ? eigenvalues.length / reciprocals : Math.sqrt(sum(eigenvalues) / reciprocals);
}

function bisect(slope: (e: number) => number, low: number, high: number): number {
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (low + high) / 2;
    if (slope(middle) < 0) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

/** The e that minimises N [log(1 + e) + d/(1 + e)] + λ h(e/σ²). There may be two minima, both between d − 1 and σ². */
export function penalisedEigenvalue(d: number, count: number, scale: number, { lambda, penaltyType }: Penalty): number {
  const shape = SHAPES[penaltyType];
  const loss = (e: number): number => count * (Math.log1p(e) + d / (1 + e)) + lambda * shape.value(e / scale);
  const slope = (e: number): number =>
    (count * (1 + e - d)) / ((1 + e) * (1 + e)) + (lambda / scale) * shape.slope(e / scale);
  const bounded = (e: number): number => Math.min(GREATEST_EIGENVALUE, Math.max(LEAST_EIGENVALUE, e));
  const [low, high] = [bounded(Math.min(d - 1, scale)), bounded(Math.max(d - 1, scale))];
  const ratio = (high / low) ** (1 / SEARCH_POINTS);
  const minima = [];
  if (slope(low) >= 0) minima.push(low);
  let left = low;
  for (let point = 0; point < SEARCH_POINTS; point++, left *= ratio) {
    if (slope(left) < 0 && slope(left * ratio) >= 0) minima.push(bisect(slope, left, left * ratio));
  }
  if (slope(left) < 0) minima.push(high);
  return minima.reduce((best, e) => (loss(e) < loss(best) ? e : best));
}
