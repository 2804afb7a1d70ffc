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

/** The set of an effect that is switched on, which was not reported. */
export interface DroppedSet {
  effect: number;
  /** It holds a weakly correlated pair, repeats an earlier effect's set, or holds "no variant". */
  reason: 'impure' | 'duplicate' | 'null';
  size: number;
  /** Its likeliest member. */
  lead: number;
  /** Of an impure set: the first pair found under the threshold. */
  weakPair?: WeakPair;
}

export interface WeakPair {
  variants: [number, number];
  absCorr: number;
}

export interface SetRules {
  coverage: number;
  minAbsCorr: number;
  /** Keep sets without looking at their correlations, which are then NaN. */
  skipPurity?: boolean;
}

type Purity = Pick<CredibleSet, 'minAbsCorr' | 'meanAbsCorr' | 'medianAbsCorr'>;

/** susieR's own threshold for sets, which `priorTol` does not move. */
const LEAST_PRIOR_VARIANCE = 1e-9;

/** How many of the rising values are no larger than this one. */
function countUpTo(rising: Float64Array, value: number): number {
  let [low, high] = [0, rising.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rising[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The fewest variants whose probabilities reach the coverage, likeliest first, and equal ones in their order. */
export function likeliest(alpha: Float64Array, coverage: number): number[] {
  // Sorting the numbers themselves is many times as quick as sorting their places.
  const rising = alpha.slice().sort();
  let count = 0;
  for (let total = 0; count < rising.length && total < coverage;) total += rising[rising.length - ++count];
  const ranked = new Array<number>(count).fill(0);
  const taken = new Int32Array(count);
  for (let j = 0; j < alpha.length; j++) {
    if (!(alpha[j] >= rising[rising.length - count])) continue;
    const larger = rising.length - countUpTo(rising, alpha[j]);
    if (larger + taken[larger] < count) ranked[larger + taken[larger]++] = j;
  }
  return ranked;
}

/** It stops at the first pair under the threshold. The lead goes first, which disposes of a diffuse set at once. */
function purityOf(ranked: number[], data: SusieData, rules: SetRules): Purity | WeakPair {
  if (ranked.length === 1) return { minAbsCorr: 1, meanAbsCorr: 1, medianAbsCorr: 1 };
  if (rules.skipPurity) return { minAbsCorr: NaN, meanAbsCorr: NaN, medianAbsCorr: NaN };
  let values = new Float64Array(ranked.length - 1);
  let count = 0;
  let least = Infinity;
  for (let i = 0; i < ranked.length; i++) {
    if (i === 1) {
      const withLead = values;
      values = new Float64Array((ranked.length * (ranked.length - 1)) / 2);
      values.set(withLead);
    }
    for (let j = ranked.length - 1; j > i; j--) {
      const absCorr = Math.min(1, Math.abs(data.correlation(ranked[i], ranked[j])));
      if (absCorr < rules.minAbsCorr) return { variants: [ranked[i], ranked[j]], absCorr };
      least = Math.min(least, absCorr);
      values[count++] = absCorr;
    }
  }
  return { minAbsCorr: least, meanAbsCorr: sum(values) / count, medianAbsCorr: median(values) };
}

/** The sets of the effects that are switched on, distinct and pure enough, purest first; and those that are not. */
export function findCredibleSets(
  effects: SingleEffect[],
  data: SusieData,
  rules: SetRules,
): { sets: CredibleSet[]; droppedSets: DroppedSet[] } {
  const sets: CredibleSet[] = [];
  const droppedSets: DroppedSet[] = [];
  const seen = new Set<string>();
  const isOn = ({ priorVariance }: SingleEffect): boolean => priorVariance > LEAST_PRIOR_VARIANCE;
  for (const [effect, { alpha }] of effects.slice(0, effects.findLastIndex(isOn) + 1).entries()) {
    const ranked = likeliest(alpha, rules.coverage);
    const members = Array.from(Int32Array.from(ranked).sort());
    const key = members.join();
    const isRepeat = seen.has(key);
    seen.add(key);
    if (!isOn(effects[effect])) continue;
    const dropped = { effect, size: ranked.length, lead: ranked[0] };
    if (members[members.length - 1] >= data.scales.length) droppedSets.push({ ...dropped, reason: 'null' });
    else if (isRepeat) droppedSets.push({ ...dropped, reason: 'duplicate' });
    else {
      const purity = purityOf(ranked, data, rules);
      if ('variants' in purity) droppedSets.push({ ...dropped, reason: 'impure', weakPair: purity });
      else sets.push({ effect, members, coverage: sum(members.map((j) => alpha[j])), ...purity });
    }
  }
  return { sets: sets.sort((a, b) => b.minAbsCorr - a.minAbsCorr || 0), droppedSets };
}
