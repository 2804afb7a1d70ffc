import type { QtlRequest } from '@locusmesh/contracts';
import { choosePairs } from '@locusmesh/genetics/qtl';
import { rowOf } from '@locusmesh/math';
import type { MergedGene } from './merge';

/** A gene and variant, with its beta in every condition, then its se, then its p. */
export interface Pair {
  id: string;
  values: Float64Array;
}

export type GenePairs = Record<'strong' | 'random', Pair[]>;

export function extractPairs(gene: string, merged: MergedGene, request: QtlRequest): GenePairs | undefined {
  const chosen = choosePairs(merged, request.randomPerGene);
  const pairAt = (row: number): Pair => ({
    id: `${gene}_${merged.variants.text(merged.order[row])}`,
    values: new Float64Array([merged.beta, merged.se, merged.pval].flatMap((matrix) => [...rowOf(matrix, row)])),
  });
  return chosen && { strong: request.bestPerGene ? [pairAt(chosen.strong)] : [], random: chosen.random.map(pairAt) };
}
