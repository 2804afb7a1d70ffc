import { type Matrix, sum } from '@locusmesh/math';

/** What the rows, weighted by their responsibilities p, say about one component. */
export interface Evidence {
  /** Σ p */
  count: number;
  /** Σ p (y y' − T⁻¹) with T = U + V and y = T⁻¹x: twice the slope of the weighted log-likelihood in U. */
  score(u: Matrix): Matrix;
  /** The factor-analysis step for U = u u'. */
  nextFactor(u: Float64Array): Float64Array;
}

/** The rows and their errors, as EM sees them. */
export interface ErrorModel {
  /** A row for each matrix, and a column for each observation up to an even number. The next call may reuse it. */
  logDensities(matrices: readonly Matrix[]): Matrix;
  evidence(responsibilities: readonly Float64Array[]): Evidence[];
}

/** A component whose responsibilities have all but underflowed has no evidence. */
export const LEAST_COUNT = 1e-200;
/** The rows that are left out of a component's sums hold at most this share of its responsibility between them. */
const NEGLIGIBLE_SHARE = 1e-7;

export function leastResponsibility(responsibilities: Float64Array, count = sum(responsibilities)): number {
  return (NEGLIGIBLE_SHARE * count) / responsibilities.length;
}
