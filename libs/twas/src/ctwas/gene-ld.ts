// A gene is a sparse combination of variants, so its correlations follow from theirs and need no larger matrix.
import { badInput, quote } from '@locusmesh/errors';
import type { LdOperator } from '@locusmesh/finemap/core';
import { kernelVector, withKernelScope } from '@locusmesh/math';

/** Weights on standardised variants. */
export interface GeneWeights {
  /** Places in the LD. */
  variants: ArrayLike<number>;
  weights: ArrayLike<number>;
}

/** LD of several regions, with none between them. */
export function blockDiagonalLd(blocks: LdOperator[]): LdOperator {
  if (blocks.length === 1) return blocks[0];
  const starts = [0];
  for (const { size } of blocks) starts.push(starts[starts.length - 1] + size);
  const blockOf = (i: number): number => starts.findLastIndex((start) => start <= i);
  return {
    size: starts[blocks.length],
    multiply(b, out) {
      for (const [k, block] of blocks.entries())
        block.multiply(b.subarray(starts[k], starts[k + 1]), out.subarray(starts[k], starts[k + 1]));
    },
    entry(i, j) {
      const k = blockOf(i);
      return k === blockOf(j) ? blocks[k].entry(i - starts[k], j - starts[k]) : 0;
    },
  };
}

function addWeights({ variants, weights }: GeneWeights, scale: number, out: Float64Array): void {
  for (let k = 0; k < variants.length; k++) out[variants[k]] += scale * weights[k];
}

function weightedSum({ variants, weights }: GeneWeights, values: Float64Array): number {
  let total = 0;
  for (let k = 0; k < variants.length; k++) total += weights[k] * values[variants[k]];
  return total;
}

function scatter(values: Float64Array, places: Int32Array, out: Float64Array): void {
  for (let j = 0; j < places.length; j++) out[places[j]] = values[j];
}

function gather(values: Float64Array, places: Int32Array, out: Float64Array): void {
  for (let j = 0; j < places.length; j++) out[j] = values[places[j]];
}

/** a'R b: pair by pair where there are few pairs, and else by one product. */
function covarianceOf(ld: LdOperator, a: GeneWeights, b: GeneWeights): number {
  if (a.variants.length * b.variants.length > ld.size / 4) {
    return withKernelScope(() => {
      const [spread, product] = [kernelVector(ld.size), kernelVector(ld.size)];
      addWeights(a, 1, spread);
      ld.multiply(spread, product);
      return weightedSum(b, product);
    });
  }
  let total = 0;
  for (let i = 0; i < a.variants.length; i++) {
    for (let j = 0; j < b.variants.length; j++)
      total += a.weights[i] * b.weights[j] * ld.entry(a.variants[i], b.variants[j]);
  }
  return total;
}

/** w'R w */
export const weightedVariance = (ld: LdOperator, gene: GeneWeights): number => covarianceOf(ld, gene, gene);

/** The correlations of the genes, and after them of the chosen variants. */
export function jointLd(
  ld: LdOperator,
  genes: (GeneWeights & { id: string })[],
  chosen: ArrayLike<number>,
): LdOperator {
  const scales = genes.map((gene) => {
    const variance = weightedVariance(ld, gene);
    if (variance > 0) return 1 / Math.sqrt(variance);
    throw badInput('NO_VARIANCE', `${quote(gene.id)} has no variance under the reference's LD.`);
  });
  const first = genes.length;
  const places = new Int32Array(chosen);
  const [spread, product] = [kernelVector(ld.size), kernelVector(ld.size)];
  const asWeights = (i: number): GeneWeights =>
    i < first ? genes[i] : { variants: [chosen[i - first]], weights: [1] };
  return {
    size: first + chosen.length,
    multiply(b, out) {
      spread.fill(0);
      scatter(b.subarray(first), places, spread);
      for (let g = 0; g < first; g++) addWeights(genes[g], b[g] * scales[g], spread);
      ld.multiply(spread, product);
      for (let g = 0; g < first; g++) out[g] = scales[g] * weightedSum(genes[g], product);
      gather(product, places, out.subarray(first));
    },
    entry(i, j) {
      if (i === j) return 1;
      if (i >= first && j >= first) return ld.entry(chosen[i - first], chosen[j - first]);
      return covarianceOf(ld, asWeights(i), asWeights(j)) * (scales[i] ?? 1) * (scales[j] ?? 1);
    },
  };
}
