import { median, sum } from '@locusmesh/math';
import type { SingleEffect } from './single-effect';
import type { SusieData } from './susie-data';

export interface CredibleSet {
  /** Which effect it belongs to, from 0. */
  effect: number;
  /** Positions of its variants, in rising order. */
  members: number[];
  /** The probability that it holds its effect. */
  coverage: number;
  /** Absolute correlations over every pair of members. */
  minAbsCorr: number;
  meanAbsCorr: number;
  medianAbsCorr: number;
}

type Purity = Pick<CredibleSet, 'minAbsCorr' | 'meanAbsCorr' | 'medianAbsCorr'>;

/** susieR's own threshold for sets, which `priorTol` does not move. */
const LEAST_PRIOR_VARIANCE = 1e-9;

/** The fewest variants whose probabilities reach the coverage, likeliest first. */
function likeliest(alpha: Float64Array, coverage: number): number[] {
  const ranked = Array.from(alpha.keys()).sort((i, j) => alpha[j] - alpha[i] || i - j);
  let [count, total] = [0, 0];
  while (count < ranked.length && total < coverage) total += alpha[ranked[count++]];
  return ranked.slice(0, count);
}

/** Undefined at the first pair under the threshold. The lead variant goes first, which disposes of a diffuse set at once. */
function purityOf(ranked: number[], data: SusieData, threshold: number): Purity | undefined {
  if (ranked.length === 1) return { minAbsCorr: 1, meanAbsCorr: 1, medianAbsCorr: 1 };
  const values: number[] = [];
  let least = Infinity;
  for (let i = 0; i < ranked.length; i++) {
    for (let j = i + 1; j < ranked.length; j++) {
      const value = Math.abs(data.correlation(ranked[i], ranked[j]));
      if (value < threshold) return undefined;
      least = Math.min(least, value);
      values.push(value);
    }
  }
  return { minAbsCorr: least, meanAbsCorr: sum(values) / values.length, medianAbsCorr: median(values) };
}

/** The sets of the effects that are switched on, distinct and pure enough, purest first. */
export function findCredibleSets(
  effects: SingleEffect[],
  data: SusieData,
  { coverage, minAbsCorr }: { coverage: number; minAbsCorr: number },
): CredibleSet[] {
  const seen = new Set<string>();
  const sets = effects.flatMap(({ alpha, priorVariance }, effect) => {
    const ranked = likeliest(alpha, coverage);
    const members = ranked.toSorted((i, j) => i - j);
    const isRepeat = seen.has(members.join());
    seen.add(members.join());
    const holdsNull = members[members.length - 1] >= data.scales.length;
    if (isRepeat || holdsNull || priorVariance <= LEAST_PRIOR_VARIANCE) return [];
    const purity = purityOf(ranked, data, minAbsCorr);
    return purity ? [{ effect, members, coverage: sum(members.map((j) => alpha[j])), ...purity }] : [];
  });
  return sets.sort((a, b) => b.minAbsCorr - a.minAbsCorr);
}
