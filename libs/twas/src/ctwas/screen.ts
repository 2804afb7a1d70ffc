import type { CtwasOptionsDefaults } from '@locusmesh/contracts/defaults';
import { sum, twoSidedP, withKernelScope } from '@locusmesh/math';
import { type Priors, type RegionScores, isLargeEnough } from './groups';
import { SingleEffectRegion } from './single-effect';

/** NaN for what was not computed. */
export interface Screening {
  minGeneP: number;
  minSnpP: number;
  /** The genes' PIPs under one effect, added up. */
  nonSnpPip: number;
  selected: boolean;
}

/** The places of the `most` largest |z|, in rising order. */
export function strongestVariants(z: Float64Array, most = Infinity): Int32Array {
  const places = new Int32Array(z.length);
  for (let j = 0; j < z.length; j++) places[j] = j;
  if (z.length <= most) return places;
  places.sort((i, j) => Math.abs(z[j]) - Math.abs(z[i]) || i - j);
  return places.slice(0, most).sort();
}

function leastP(z: ArrayLike<number>): number {
  let largest = 0;
  for (let j = 0; j < z.length; j++) largest = Math.max(largest, Math.abs(z[j]));
  return z.length ? twoSidedP(largest) : NaN;
}

/** Whether a region is worth fine-mapping: for a significant gene or variant, or for its genes' share of one effect. */
export function screenRegion(
  region: RegionScores,
  priors: Priors,
  options: CtwasOptionsDefaults & { minGenePval?: number },
): Screening {
  const pValues = { minGeneP: leastP(region.genes.map(({ z }) => z)), minSnpP: leastP(region.variantZ) };
  if (!isLargeEnough(region, options)) return { ...pValues, nonSnpPip: NaN, selected: false };
  const { minSnpPval, minGenePval = minSnpPval } = options;
  if (pValues.minSnpP < minSnpPval || pValues.minGeneP < minGenePval)
    return { ...pValues, nonSnpPip: NaN, selected: true };
  const { mass } = withKernelScope(() =>
    new SingleEffectRegion(region, priors.prior.length - 1).posterior(priors, options.nullMethod),
  );
  const nonSnpPip = region.genes.length ? sum(mass.slice(0, -1)) : NaN;
  return { ...pValues, nonSnpPip, selected: nonSnpPip > options.minNonSnpPip };
}
