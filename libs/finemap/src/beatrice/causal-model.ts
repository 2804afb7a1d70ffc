import {
  type Matrix,
  axpy,
  cholesky,
  dot,
  kernelVector,
  logInto,
  solveCholesky,
  sum,
  withKernelScope,
} from '@locusmesh/math';
import { inverseDiagonal } from '@locusmesh/math/spectrum';
import { LdMismatch } from '../core/ld-mismatch';
import { type LdOperator, ldAmong } from '../core/ld-operator';

/** A set of causal variants, in rising order. */
export type Configuration = readonly number[];

/** The likelihood of effects with variances d on some variants, by way of M = R + diag(1 / d). */
export interface Evidence {
  /** Relative to no effects. */
  logLikelihood: number;
  /** M's Cholesky factor. */
  factor: Matrix;
  /** M⁻¹ z, the effects' posterior means. */
  means: Float64Array;
}

/** z ~ N(0, R + w R_S R_S') for the causal set S. R⁻¹ cancels out of every ratio, so only k × k blocks are needed. */
export class CausalModel {
  readonly size: number;
  private readonly diagonal: Float64Array;
  private readonly rows = new Map<number, Float64Array>();

  constructor(
    readonly z: Float64Array,
    private readonly ld: LdOperator,
    /** What is added to the diagonal of the LD. */
    private readonly shift: number,
    /** w, the variance of a causal effect on the scale of z. */
    readonly effectVariance: number,
    readonly priorLogOdds: Float64Array,
  ) {
    this.size = z.length;
    this.diagonal = z.map((_, j) => ld.entry(j, j) + shift);
  }

  correlation(i: number, j: number): number {
    return this.ld.entry(i, j);
  }

  evidence(variants: Configuration, variances = variants.map(() => this.effectVariance)): Evidence {
    const block = ldAmong(this.ld, variants);
    for (let k = 0; k < variants.length; k++) block.data[k * variants.length + k] += this.shift + 1 / variances[k];
    const factor = cholesky(block);
    if (!factor) throw new LdMismatch('The LD of a configuration is not positive definite');
    const scores = Float64Array.from(variants, (j) => this.z[j]);
    const means = scores.slice();
    solveCholesky(factor, means);
    const halfLogDeterminant = sum(
      variances.map((d, k) => Math.log(factor.data[k * variants.length + k] * Math.sqrt(d))),
    );
    return { logLikelihood: 0.5 * dot(scores, means) - halfLogDeterminant, factor, means };
  }

  /** The log posterior weight of a configuration, relative to the empty one. */
  score(variants: Configuration, evidence = this.evidence(variants)): number {
    return evidence.logLikelihood + sum(variants.map((j) => this.priorLogOdds[j]));
  }

  /** The score with each member left out in turn. */
  scoresWithout(variants: Configuration): number[] {
    const evidence = this.evidence(variants);
    const [score, variances] = [this.score(variants, evidence), inverseDiagonal(evidence.factor)];
    return variants.map((j, k) => {
      const gain = 0.5 * (evidence.means[k] ** 2 / variances[k] + Math.log(variances[k] / this.effectVariance));
      return score - gain - this.priorLogOdds[j];
    });
  }

  /** The score with each variant added in turn, and −∞ for members. One Cholesky factor serves them all. */
  scoresWith(variants: Configuration): Float64Array {
    const { size, effectVariance } = this;
    const evidence = this.evidence(variants);
    return withKernelScope(() => {
      const [residual, pivots, logs] = [kernelVector(size), kernelVector(size), kernelVector(size)];
      residual.set(this.z);
      for (let j = 0; j < size; j++) pivots[j] = this.diagonal[j] + 1 / effectVariance;
      const solved: Float64Array[] = [];
      for (const [k, member] of variants.entries()) {
        const row = kernelVector(size);
        row.set(this.rowOf(member));
        axpy(-evidence.means[k], row, residual);
        for (let m = 0; m < k; m++) axpy(-evidence.factor.data[k * variants.length + m], solved[m], row);
        const scale = 1 / evidence.factor.data[k * variants.length + k];
        for (let j = 0; j < size; j++) pivots[j] -= (row[j] *= scale) ** 2;
        solved.push(row);
      }
      logInto(pivots, logs);
      const base = this.score(variants, evidence) - 0.5 * Math.log(effectVariance);
      const scores = new Float64Array(size);
      for (let j = 0; j < size; j++)
        scores[j] = base + 0.5 * (residual[j] ** 2 / pivots[j] - logs[j]) + this.priorLogOdds[j];
      for (const member of variants) scores[member] = -Infinity;
      return scores;
    });
  }

  private rowOf(variant: number): Float64Array {
    const row =
      this.rows.get(variant) ??
      withKernelScope(() => {
        const [unit, product] = [kernelVector(this.size), kernelVector(this.size)];
        unit[variant] = 1;
        this.ld.multiply(unit, product);
        return product.slice();
      });
    this.rows.set(variant, row);
    return row;
  }
}
