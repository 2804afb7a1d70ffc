/**
 * All that SuSiE needs of a regression, after centring and scaling. Genotypes, sufficient statistics and z-scores
 * each provide one, and go through the same loop.
 */
export interface SusieData {
  /** The sample size. */
  n: number;
  yty: number;
  /** The trait's variance, where it is not yty / (n − 1). */
  traitVariance?: number;
  /** X'y, for each variant. */
  xty: Float64Array;
  /** The diagonal of X'X. It is 0 for a constant column. */
  diagonal: Float64Array;
  /** What each column was divided by. */
  scales: Float64Array;
  /** out = X'X b. Both are kernel arrays, and most of b may be zero. */
  multiply(b: Float64Array, out: Float64Array): void;
  correlation(i: number, j: number): number;
}
