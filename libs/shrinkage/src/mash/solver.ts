import type { Matrix } from '@locusmesh/math';
import type { Moments } from './moments';

/** The part of a row's likelihoods and posterior that depends on its error covariance V. */
export interface Solver {
  /** u'V⁻¹x and u'V⁻¹u for each matrix of rank 1, which is all that those need. */
  readonly along: Float64Array;
  readonly information: Float64Array;
  /** Moves to a row, and gives its log densities under the point mass and the matrices of higher rank, by slot. */
  visit(row: number, logDensities: Float64Array): void;
  /** Says what the posteriors are of: these combinations, or the conditions themselves. */
  project(combinations?: Matrix): void;
  /** Adds that row's posteriors under the matrices of higher rank. */
  addPosteriors(weights: Float64Array, moments: Moments): void;
}
