import type { CallCounts, DosageMoments, Genotypes } from '../genotypes';
import { FREQUENCY_SLACK, minorFrequency } from '../harmonise';

/** Probabilities that are equal on paper differ by rounding. */
const TIE_SLACK = 1e-9;

/** The exact test of Hardy-Weinberg proportions (Wigginton, Cutler and Abecasis 2005), without the mid-p correction. */
export function hardyWeinbergP({ none, one, two }: CallCounts): number {
  const samples = none + one + two;
  const rare = one + 2 * Math.min(none, two);
  if (rare === 0) return 1;
  const common = 2 * samples - rare;
  // Weights relative to that of a count near the mode, so that none overflows.
  let mode = Math.floor((rare * common) / (2 * samples));
  if ((rare - mode) % 2) mode++;
  const weights = new Float64Array((rare >> 1) + 1);
  const growth = (h: number): number => ((rare - h) * (common - h)) / ((h + 1) * (h + 2));
  weights[mode >> 1] = 1;
  for (let h = mode; h + 2 <= rare; h += 2) weights[(h >> 1) + 1] = weights[h >> 1] * growth(h);
  for (let h = mode; h >= 2; h -= 2) weights[(h >> 1) - 1] = weights[h >> 1] / growth(h - 2);
  const limit = weights[one >> 1] * (1 + TIE_SLACK);
  let [tail, total] = [0, 0];
  for (const weight of weights) {
    total += weight;
    if (weight <= limit) tail += weight;
  }
  return tail / total;
}

export interface VariantLimits {
  geno?: number;
  hwe?: number;
  maf?: number;
}

export type VariantFault = 'geno' | 'hwe' | 'maf' | 'monomorphic';

/** The first filter that a variant fails. A value equal to a limit passes. */
export function failedFilter(
  genotypes: Genotypes,
  { called, mean, squares }: DosageMoments,
  { geno = 1, hwe = 0, maf = 0 }: VariantLimits,
): VariantFault | undefined {
  if (1 - called / genotypes.sampleCount > geno + FREQUENCY_SLACK) return 'geno';
  if (hwe > 0 && hardyWeinbergP(genotypes.countCalls()) < hwe) return 'hwe';
  if (minorFrequency(mean / 2) < maf - FREQUENCY_SLACK) return 'maf';
  return squares > 0 ? undefined : 'monomorphic';
}
