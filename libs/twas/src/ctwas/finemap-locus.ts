import type { CtwasOptionsDefaults } from '@locusmesh/contracts/defaults';
import { type LdOperator, type SusieFit, fitSusie, zScoreData } from '@locusmesh/finemap/core';
import { withKernelScope } from '@locusmesh/math';
import { type GeneWeights, jointLd } from './gene-ld';
import type { Priors } from './groups';
import { effectWeights } from './single-effect';

/** A region, or several that were merged. Its variables are its genes and then its variants. */
export interface Locus {
  /** With only their weights inside the locus. */
  genes: (GeneWeights & { id: string; z: number; group: number })[];
  /** Places in the LD, which may also hold variants that only genes use. */
  variants: ArrayLike<number>;
  variantZ: ArrayLike<number>;
}

export type FinemapOptions = Pick<
  CtwasOptionsDefaults,
  'ld' | 'l' | 'nullMethod' | 'coverage' | 'minAbsCorr' | 'tol' | 'maxIter'
>;

export type LocusFit = Pick<SusieFit, 'pip' | 'coef' | 'effects' | 'sets' | 'converged'>;

export const needsLd = ({ ld, l }: Pick<FinemapOptions, 'ld' | 'l'>): boolean => ld && l > 1;

const withoutLd = (size: number): LdOperator => ({
  size,
  multiply: (b, out) => out.set(b),
  entry: (i, j) => Number(i === j),
});

/** SuSiE on genes and variants together, under their groups' priors. Without `ld`, it fits one effect. */
export function finemapLocus(
  { genes, variants, variantZ }: Locus,
  ld: LdOperator | undefined,
  { prior, variance }: Priors,
  { l, nullMethod, coverage, minAbsCorr, tol, maxIter }: FinemapOptions,
): LocusFit {
  const z = new Float64Array(genes.length + variants.length);
  const groups = new Array<number>(z.length).fill(prior.length - 1);
  for (const [g, gene] of genes.entries()) [z[g], groups[g]] = [gene.z, gene.group];
  z.set(variantZ, genes.length);
  const counts = prior.map(() => 0);
  for (const group of groups) counts[group]++;
  const { logWeights, logNull } = effectWeights(nullMethod, prior, counts);
  const shift = Math.max(logNull, ...logWeights);
  const weights = logWeights.map((logWeight) => Math.exp(logWeight - shift));
  const none = Math.exp(logNull - shift);
  const nullWeight = none / counts.reduce((total, count, k) => total + count * weights[k], none);

  return withKernelScope(() => {
    const { pip, coef, effects, sets, converged } = fitSusie(
      zScoreData(z, ld ? jointLd(ld, genes, variants) : withoutLd(z.length)),
      {
        L: ld ? l : 1,
        priorWeights: groups.map((group) => weights[group]),
        priorVariances: groups.map((group) => variance[group]),
        nullWeight: Math.min(nullWeight, 1 - Number.EPSILON),
        estimateResidualVariance: false,
        skipPurity: !ld,
        ...{ coverage, minAbsCorr, tol, maxIter },
      },
    );
    return { pip, coef, effects, sets: sets.sort((a, b) => a.effect - b.effect), converged };
  });
}
