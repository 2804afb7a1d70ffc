import { type Design, fitSusie, individualData } from '@locusmesh/finemap/core';
import { maximum, withKernelScope } from '@locusmesh/math';
import { type LocusFit, type Priors, strongestVariants } from '../ctwas';
import { thinnedPlaces } from '../ctwas/thinning';
import { type IndividualOptions } from './estimate-priors';
import { type Marginals, type Phenotype, SUSIE, nullWeightOf, withVariants } from './marginals';

export interface RegionPlan {
  whole: Marginals;
  /** The places of the variants that thinning leaves, and the region with only those. */
  kept: number[];
  thinned: Marginals;
}

/** A fit to make: of a region's genes and these of its variants. */
export interface WantedFit {
  variants: ArrayLike<number>;
  priors: Priors;
}

const LEAST_PURITY = 0.5;

export function planRegions(regions: Marginals[], { thin, seed }: IndividualOptions): RegionPlan[] {
  const kept = thinnedPlaces(
    regions.map(({ chrom, genes, xty }) => ({ chrom, count: xty.length - genes })),
    thin,
    seed,
  );
  return regions.map((whole, i) => ({
    whole,
    kept: kept[i],
    thinned: thin < 1 ? withVariants(whole, kept[i]) : whole,
  }));
}

/** The first fit, on the thinned variants, and the second that its result may call for. */
export function fitsOfRegion(
  { whole: { genes, xty, squares }, kept }: RegionPlan,
  { prior, variance }: Priors,
  { thin, rerunGenePip, maxSnpRegion }: IndividualOptions,
): { first: WantedFit; after(fit: LocusFit): WantedFit | undefined } {
  return {
    first: { variants: kept, priors: { prior: [prior[0], prior[1] / thin], variance } },
    after({ pip }) {
      if (thin === 1 || Math.max(0, maximum(pip.subarray(0, genes))) < rerunGenePip) return undefined;
      const correlations = xty.map((value, j) => value / Math.sqrt(squares[j])).subarray(genes);
      return { variants: strongestVariants(correlations, maxSnpRegion), priors: { prior, variance } };
    },
  };
}

/** SuSiE on a design of the region's genes and then the wanted variants. */
export function runFit(
  design: Design,
  { variants, priors: { prior, variance } }: WantedFit,
  { y, yty }: Phenotype,
  { l, coverage, useNullWeight, standardize }: IndividualOptions,
): LocusFit {
  const size = design.squares.length;
  if (!size) return { pip: new Float64Array(0), coef: new Float64Array(0), effects: [], sets: [], converged: true };
  const genes = size - variants.length;
  const byGroup = (values: number[]): Float64Array => new Float64Array(size).fill(values[0]).fill(values[1], genes);
  return withKernelScope(() => {
    const { pip, coef, effects, sets, converged } = fitSusie(individualData(design, y, { standardize }), {
      L: l,
      priorWeights: byGroup(prior),
      priorVariances: byGroup(variance),
      nullWeight: Math.min(1 - Number.EPSILON, nullWeightOf(prior, [genes, variants.length], useNullWeight)),
      estimateResidualVariance: true,
      residualVarianceLowerbound: (SUSIE.leastResidualShare * yty) / (y.length - 1),
      coverage,
      minAbsCorr: LEAST_PURITY,
      tol: SUSIE.tol,
      maxIter: SUSIE.maxIter,
    });
    return { pip, coef, effects, sets: sets.sort((a, b) => a.effect - b.effect), converged };
  });
}
