// A region with at most one effect, which needs no LD (Zhao et al. 2024; Qian et al. 2024).
import { dot, expInto, kernelVector, logAddExp, maximum, multiplyEntries, scaleInto } from '@locusmesh/math';
import type { Priors, RegionScores } from './groups';

export type NullMethod = 'ctwas' | 'susie' | 'none';

/** The prior weights of one effect: of each member of each group, and of no variable. They need not add up to 1. */
export function effectWeights(
  method: NullMethod,
  prior: number[],
  counts: number[],
): { logWeights: number[]; logNull: number } {
  if (method === 'ctwas') {
    const logNull = counts.reduce((total, count, k) => total + count * Math.log1p(-prior[k]), 0);
    return { logNull, logWeights: prior.map((share) => logNull + Math.log(share) - Math.log1p(-share)) };
  }
  const total = counts.reduce((sum, count, k) => sum + count * prior[k], 0);
  const nullWeight = method === 'susie' ? Math.max(0, 1 - total) : 0;
  return { logNull: Math.log(nullWeight), logWeights: prior.map((share) => Math.log(share / (total + nullWeight))) };
}

/** The prior probability that no more than one of these variables is causal. */
export function probabilityOfSingleEffect(prior: number[], counts: number[]): number {
  const logNone = counts.reduce((total, count, k) => total + count * Math.log1p(-prior[k]), 0);
  return Math.exp(logNone) * counts.reduce((total, count, k) => total + (count * prior[k]) / (1 - prior[k]), 1);
}

/** One group's variables in a region. Their Bayes factors depend on z² alone. */
interface Members {
  group: number;
  /** z² less the largest, so that no Bayes factor overflows. A kernel array. */
  shiftedSquares: Float64Array;
  largestSquare: number;
}

export interface RegionPosterior {
  loglik: number;
  /** For each group: Σ α, and Σ α (v + μ²). */
  mass: number[];
  moment: number[];
}

function subtractLargest(values: Float64Array): number {
  const largest = maximum(values);
  for (let j = 0; j < values.length; j++) values[j] -= largest;
  return largest;
}

/** A region's z-scores, arranged for many evaluations. It lives in the caller's kernel scope. */
export class SingleEffectRegion {
  /** The members of each group, and last the variants. */
  readonly counts: number[];
  readonly size: number;
  private readonly members: Members[];

  /** `scratch` is a kernel array at least as long as any group. */
  constructor(
    { variantZ, genes }: RegionScores,
    groupCount: number,
    private readonly scratch = kernelVector(variantZ.length + genes.length),
  ) {
    const ofGenes = Array.from({ length: groupCount }, (): number[] => []);
    for (const { z, group } of genes) ofGenes[group].push(z);
    const scores = [...ofGenes, variantZ];
    this.counts = scores.map(({ length }) => length);
    this.size = variantZ.length + genes.length;
    this.members = scores.flatMap((z, group) => {
      if (!z.length) return [];
      const shiftedSquares = kernelVector(z.length);
      shiftedSquares.set(z);
      multiplyEntries(shiftedSquares, shiftedSquares, shiftedSquares);
      return { group, shiftedSquares, largestSquare: subtractLargest(shiftedSquares) };
    });
  }

  posterior({ prior, variance }: Priors, method: NullMethod): RegionPosterior {
    const { logWeights, logNull } = effectWeights(method, prior, this.counts);
    const logMass = prior.map(() => -Infinity);
    const meanMoment = prior.map(() => 0);
    for (const { group, shiftedSquares, largestSquare } of this.members) {
      const shrinkage = variance[group] / (1 + variance[group]);
      const factors = this.scratch.subarray(0, shiftedSquares.length);
      scaleInto(0.5 * shrinkage, shiftedSquares, factors);
      const total = expInto(factors, factors);
      const logLargest = 0.5 * (shrinkage * largestSquare - Math.log1p(variance[group]));
      logMass[group] = logWeights[group] + logLargest + Math.log(total);
      meanMoment[group] = shrinkage + shrinkage ** 2 * (largestSquare + dot(factors, shiftedSquares) / total);
    }
    const loglik = this.members.reduce((total, { group }) => logAddExp(total, logMass[group]), logNull);
    const mass = logMass.map((value) => Math.exp(value - loglik));
    return { loglik, mass, moment: mass.map((share, k) => share * meanMoment[k]) };
  }
}
