import { type LdCheckRequestDefaults, ldCheckRequestDefaults, withDefaults } from '@locusmesh/contracts/defaults';
import { plural } from '@locusmesh/errors';
import {
  type Matrix,
  type MatrixLike,
  combineRows,
  inKernelMemory,
  minimiseScalar,
  requireMemory,
  multiplyVector,
  sum,
  symmetricEigen,
  toDoubleMatrix,
  withKernelScope,
} from '@locusmesh/math';
import { checkedLd } from '../core/given-ld';
import { NO_SAMPLE_SIZE, adjustmentsOf, withMissingAsZero } from '../core/z-scores';
import { fitScaleMixture } from './scale-mixture';

export interface LdCheckInput extends Partial<LdCheckRequestDefaults> {
  z: ArrayLike<number>;
  /** Correlations (r, not r²) of the alleles that the z-scores count, in the same order. */
  ld: MatrixLike;
  /** The sample size. */
  n?: number;
  /** Use this s, and estimate none. */
  s?: number;
}

/** Each z-score's normal distribution, given all the others. */
export interface Conditionals {
  condMean: Float64Array;
  condVar: Float64Array;
}

export interface LdCheck extends Conditionals {
  /** How far the z-scores depart from the LD: they fit (1 − s) R + s I. */
  s: number;
  /** The z-scores, adjusted for the sample size. */
  z: Float64Array;
  /** Each z-score's distance from its conditional mean, in standard deviations. */
  zStdDiff: Float64Array;
  /** The log likelihood ratio of a flipped allele. */
  logLr: Float64Array;
  /** The variants whose alleles seem flipped. */
  flagged: number[];
  warnings: string[];
}

export const S_TOLERANCE = 1.5e-8;
const S_WHEN_ABOVE_ONE = 0.8;

export const isFlagged = (z: number, logLr: number): boolean => logLr > 2 && Math.abs(z) > 2;

/** From Ω z and the diagonal of Ω, the inverse of the covariance. */
export function conditionalsOf(z: Float64Array, solved: Float64Array, precisions: Float64Array): Conditionals {
  return {
    condMean: z.map((score, j) => score - solved[j] / precisions[j]),
    condVar: precisions.map((precision) => 1 / precision),
  };
}

export function standardisedDifferences(z: Float64Array, { condMean, condVar }: Conditionals): Float64Array {
  return z.map((score, j) => (score - condMean[j]) / Math.sqrt(condVar[j]));
}

export function flipLogRatios(z: Float64Array, conditionals: Conditionals): Float64Array {
  const differences = standardisedDifferences(z, conditionals);
  const flipped = standardisedDifferences(
    z.map((score) => -score),
    conditionals,
  );
  const logDensity = fitScaleMixture(differences);
  return differences.map((difference, j) => logDensity(flipped[j]) - logDensity(difference));
}

/** One eigendecomposition serves every s. */
class Spectrum {
  readonly negatives: Float64Array;
  private readonly values: Float64Array;
  private readonly vectors: Matrix;
  private readonly squares: Matrix;
  private readonly rotated: Float64Array;

  constructor(
    ld: Matrix,
    private readonly z: Float64Array,
    tolerance: number,
  ) {
    const { values, vectors } = symmetricEigen(ld);
    this.negatives = values.filter((value) => value < -tolerance);
    this.values = values.map((value) => (value < tolerance ? 0 : value));
    this.vectors = { ...vectors, data: inKernelMemory(vectors.data) };
    this.squares = { ...vectors, data: inKernelMemory(vectors.data.map((entry) => entry * entry)) };
    multiplyVector(this.vectors, z, (this.rotated = new Float64Array(z.length)));
  }

  conditionals(s: number): Conditionals {
    const inverses = this.variances(s).map((variance) => (variance > 0 ? 1 / variance : 0));
    const [solved, precisions] = [new Float64Array(inverses.length), new Float64Array(inverses.length)];
    combineRows(
      this.vectors,
      inverses.map((inverse, k) => inverse * this.rotated[k]),
      solved,
    );
    combineRows(this.squares, inverses, precisions);
    return conditionalsOf(this.z, solved, precisions);
  }

  estimateS(method: LdCheckRequestDefaults['method']): number {
    if (method === 'null-partialmle') {
      const outside = this.rotated.filter((_, k) => this.values[k] === 0);
      return outside.length && sum(outside.map((score) => score * score)) / outside.length;
    }
    const deviance = (s: number): number =>
      sum(this.variances(s).map((variance, k) => Math.log(variance) + this.rotated[k] ** 2 / variance));
    const pseudoDeviance = (s: number): number => {
      const { condMean, condVar } = this.conditionals(s);
      return sum(condVar.map((variance, j) => Math.log(variance) + (this.z[j] - condMean[j]) ** 2 / variance));
    };
    return minimiseScalar(method === 'null-mle' ? deviance : pseudoDeviance, 0, 1, S_TOLERANCE).x;
  }

  private variances(s: number): Float64Array {
    return this.values.map((value) => (1 - s) * value + s);
  }
}

/** The LD, its eigenvectors, and their squares. The decomposition works in as much again. */
const HELD_MATRICES = 3;

/** Compares each z-score with what the others and the LD lead one to expect (Zou et al. 2022). */
export function ldCheck(input: LdCheckInput): LdCheck {
  const { n, rTol, method } = withDefaults(ldCheckRequestDefaults, input);
  const warnings = n === undefined ? [NO_SAMPLE_SIZE] : [];
  const scores = withMissingAsZero(input.z, 'z-score', warnings);
  const z = adjustmentsOf(scores, n).map((factor, j) => factor * scores[j]);
  requireMemory({
    what: `Checking the LD of ${plural(z.length, 'variant')}`,
    kernelBytes: 8 * HELD_MATRICES * z.length ** 2,
    otherBytes: 8 * HELD_MATRICES * z.length ** 2,
    remedy: 'check a smaller region, or the variants of largest |z|',
  });
  return withKernelScope(() => {
    const spectrum = new Spectrum(toDoubleMatrix(checkedLd(input.ld, z.length, warnings), 'The LD matrix'), z, rTol);
    const { negatives } = spectrum;
    if (negatives.length) {
      const count = plural(negatives.length, 'negative eigenvalue was', 'negative eigenvalues were');
      warnings.push(`The LD is not positive semidefinite: ${count} set to 0, down to ${negatives[0].toPrecision(3)}.`);
    }
    const s = input.s ?? spectrum.estimateS(method);
    if (s > 1) warnings.push(`s is ${s.toPrecision(3)}, which is above 1, so ${S_WHEN_ABOVE_ONE} was used instead.`);
    const conditionals = spectrum.conditionals(s > 1 ? S_WHEN_ABOVE_ONE : s);
    const logLr = flipLogRatios(z, conditionals);
    const flagged = [...z.keys()].filter((j) => isFlagged(z[j], logLr[j]));
    return { s, z, ...conditionals, zStdDiff: standardisedDifferences(z, conditionals), logLr, flagged, warnings };
  });
}
