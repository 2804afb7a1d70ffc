import { badInput } from '@locusmesh/errors';
import { type MatrixLike, toMatrix, twoSidedP } from '@locusmesh/math';

/** One gene. Weights, z-scores, effects and the covariance all count the same allele of each variant. */
export interface SpredixcanInput {
  weights: ArrayLike<number>;
  /** The GWAS's z-scores. A variant whose z-score is NaN is left out. */
  z: ArrayLike<number>;
  /** The GWAS's effects, needed only for `effectSize`. */
  beta?: ArrayLike<number>;
  /** Of the dosages. A variant whose variance is NaN is left out. */
  covariance: MatrixLike;
}

/** What cannot be computed is NaN. */
export interface SpredixcanResult {
  zscore: number;
  pvalue: number;
  effectSize: number;
  /** The variance of predicted expression. */
  varG: number;
  /** The places of the variants that counted. */
  used: number[];
  bestGwasP: number;
  largestWeight: number;
}

/** The association of one gene's predicted expression with a trait (Barbeira et al. 2018). */
export function spredixcan({ weights, z, beta, covariance }: SpredixcanInput): SpredixcanResult {
  const { rows, columns, data } = toMatrix(covariance, 'The covariance');
  const order = weights.length;
  if ([rows, columns, z.length, (beta ?? z).length].some((size) => size !== order)) {
    const message = `There are ${order} weights, so the z-scores, effects and covariance must be of that size.`;
    throw badInput('SIZES_DIFFER', message);
  }
  const used: number[] = [];
  for (let i = 0; i < order; i++) if (Number.isFinite(z[i]) && !Number.isNaN(data[i * order + i])) used.push(i);

  const start = used.length ? 0 : NaN;
  let [varG, score, effect, largestZ, largestWeight] = [start, start, start, start, start];
  for (const i of used) {
    const variance = data[i * order + i];
    let product = 0;
    for (let k = 0; k < used.length; k++) product += data[i * order + used[k]] * weights[used[k]];
    varG += weights[i] * product;
    score += weights[i] * Math.sqrt(variance) * z[i];
    effect += weights[i] * variance * (beta ? beta[i] : NaN);
    largestZ = Math.max(largestZ, Math.abs(z[i]));
    largestWeight = Math.max(largestWeight, Math.abs(weights[i]));
  }
  const zscore = varG > 0 ? score / Math.sqrt(varG) : NaN;
  const effectSize = varG > 0 ? effect / varG : NaN;
  return { zscore, pvalue: twoSidedP(zscore), effectSize, varG, used, bestGwasP: twoSidedP(largestZ), largestWeight };
}

/** Takes out of a gene's z-score the inflation that a polygenic trait brings (Liang et al. 2025). */
export function controlVariance(zscore: number, { phi, n, h2 }: { phi: number; n: number; h2: number }): number {
  return zscore / Math.sqrt(1 + Math.max(phi, 0) * n * h2);
}
