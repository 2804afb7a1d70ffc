// The components of a prior, grouped by matrix, since one decomposition serves all the scales of a matrix.
import type { Matrix } from '@locusmesh/math';
import type { PriorShape } from './prior';
import { rank1Factor } from './rank1';

export interface Term {
  /** Its place among a row's densities. Place 0 is the point mass, whether the prior has one or not. */
  slot: number;
  /** ω² */
  variance: number;
}

export interface TermGroup {
  matrix: Matrix;
  terms: Term[];
}

export interface Rank1Group extends TermGroup {
  /** The u of U = u u'. */
  factor: Float64Array;
}

export interface Terms {
  count: number;
  rank1: Rank1Group[];
  others: TermGroup[];
}

/** `chosen` are positions among the components other than the point mass. They get the slots from 1 on. */
export function termsOf({ matrices, grid }: PriorShape, chosen: readonly number[]): Terms {
  const groups = matrices.map(({ matrix }): TermGroup => ({ matrix, terms: [] }));
  for (const [i, at] of chosen.entries()) {
    groups[at % groups.length].terms.push({ slot: i + 1, variance: grid[Math.floor(at / groups.length)] ** 2 });
  }
  const terms: Terms = { count: chosen.length + 1, rank1: [], others: [] };
  for (const group of groups.filter((used) => used.terms.length)) {
    const factor = rank1Factor(group.matrix);
    if (factor) terms.rank1.push({ ...group, factor });
    else terms.others.push(group);
  }
  return terms;
}
