import type { BeatriceOptionsDefaults } from '@locusmesh/contracts/defaults';
import { maximum } from '@locusmesh/math';
import type { CausalModel } from './causal-model';
import { type Family, withoutVariant } from './family';

/** A key variant, and those that could stand in for it. */
export interface KeySet {
  /** The key comes first. */
  members: number[];
  /** Each member's probability of being causal, given the other keys. */
  probabilities: number[];
}

const rising = (variants: readonly number[]): number[] => variants.toSorted((a, b) => a - b);

/** Chooses the keys one by one, and adds to the family what their sets will be drawn from. */
export function findKeys(family: Family, { nCaus, gammaKey }: BeatriceOptionsDefaults): number[] {
  const keys: number[] = [];
  while (keys.length < nCaus) {
    if (keys.length) family.addFan(rising(keys));
    const probabilities = family.probabilitiesGiven(keys);
    for (const key of keys) probabilities[key] = -1;
    const highest = maximum(probabilities);
    if (!(keys.length ? highest > gammaKey : highest >= gammaKey)) break;
    keys.push(probabilities.indexOf(highest));
  }
  for (const key of keys) family.addFan(withoutVariant(rising(keys), key));
  return keys;
}

export function findKeySets(
  keys: number[],
  family: Family,
  model: CausalModel,
  settings: BeatriceOptionsDefaults,
): KeySet[] {
  const barred = new Set(keys);
  return keys.map((key) => {
    const given = family.probabilitiesGiven(withoutVariant(keys, key));
    const candidates = [...given.keys()].filter((j) => given[j] > settings.gammaSelection && !barred.has(j));
    const members = [key];
    let covered = given[key];
    for (const j of candidates.sort((a, b) => given[b] - given[a] || a - b)) {
      if (covered > settings.gammaCoverage) break;
      if (!members.every((member) => Math.abs(model.correlation(j, member)) > settings.purity)) continue;
      members.push(j);
      covered += given[j];
      if (!settings.allowDup) barred.add(j);
    }
    return { members, probabilities: members.map((j) => given[j]) };
  });
}
