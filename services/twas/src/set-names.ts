import { effectName } from '@locusmesh/finemap/susie';

/** For each variable, the names of the credible sets that hold it. */
export function setNames(sets: { effect: number; members: number[] }[]): Map<number, string> {
  const names = new Map<number, string>();
  for (const { effect, members } of sets) {
    for (const j of members) names.set(j, (names.has(j) ? `${names.get(j)},` : '') + effectName(effect));
  }
  return names;
}
