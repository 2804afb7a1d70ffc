import type { Genotypes } from '../genotypes';
import { haplotypeR2 } from './haplotype-r2';

/** The root of the cubic is found to rounding, so an r² equal to the limit may fall just short of it. */
const R2_SLACK = 1e-12;

export interface ClumpVariant {
  pos: number;
  negLog10P: number;
  genotypes: Genotypes;
}

export interface ClumpRules {
  /** −log10 of the largest p that an index variant may have. */
  leastNegLog10P: number;
  r2: number;
  /** In base pairs. A member is nearer than this. */
  distance: number;
  allowOverlap: boolean;
}

/** Places in the list of variants. The members are without the index variant, and by position. */
export interface Clump {
  index: number;
  members: number[];
}

/** Clumps the variants of one chromosome, as PLINK 1.9 does. Of equal p-values, the earlier in the list goes first. */
export function clump(variants: readonly ClumpVariant[], rules: ClumpRules): Clump[] {
  const all = variants.map((_, i) => i);
  const byPosition = all.toSorted((a, b) => variants[a].pos - variants[b].pos);
  const ranks = new Int32Array(variants.length);
  for (const [rank, i] of byPosition.entries()) ranks[i] = rank;
  const byP = all
    .filter((i) => variants[i].negLog10P >= rules.leastNegLog10P)
    .sort((a, b) => variants[b].negLog10P - variants[a].negLog10P || a - b);

  const roles = new Array<'index' | 'member' | undefined>(variants.length);
  const isFree = (i: number): boolean => !roles[i] || (rules.allowOverlap && roles[i] === 'member');
  const clumps: Clump[] = [];
  for (const index of byP) {
    if (roles[index]) continue;
    roles[index] = 'index';
    const { pos, genotypes } = variants[index];
    const isNear = (rank: number): boolean => Math.abs(variants[byPosition[rank]].pos - pos) < rules.distance;
    let [from, to] = [ranks[index], ranks[index] + 1];
    while (from > 0 && isNear(from - 1)) from--;
    while (to < variants.length && isNear(to)) to++;
    const members = byPosition
      .slice(from, to)
      .filter((i) => isFree(i) && haplotypeR2(genotypes, variants[i].genotypes) >= rules.r2 - R2_SLACK);
    for (const i of members) roles[i] = 'member';
    clumps.push({ index, members });
  }
  return clumps;
}
