import {
  type Matrix,
  type Random,
  axpy,
  dot,
  kernelMatrix,
  kernelVector,
  largestSize,
  median,
  multiply,
  rowOf,
  withKernelScope,
} from '@locusmesh/math';
import { fillNormals } from '@locusmesh/math/draws';

const { abs, max, sign } = Math;

const NOISE_DRAWS = 1000;
export const DRAWS_AT_ONCE = 250;
const TOLERANCE = 1e-10;
const MOST_SWEEPS = 100_000;

/** The median of ‖Z'e‖∞ over draws of standard normal e: how large a product pure noise gives. */
export function noiseLevel(genotypes: Matrix, random: Random): number {
  return withKernelScope(() => {
    const noise = kernelMatrix(DRAWS_AT_ONCE, genotypes.columns);
    const products = kernelMatrix(DRAWS_AT_ONCE, genotypes.rows);
    const sizes: number[] = [];
    while (sizes.length < NOISE_DRAWS) {
      fillNormals(noise.data, random);
      multiply(noise, genotypes, { transposeB: true, into: products });
      for (let draw = 0; draw < DRAWS_AT_ONCE; draw++) sizes.push(largestSize(rowOf(products, draw)));
    }
    return median(sizes);
  });
}

/**
 * Minimises ‖y − Zw‖²/2n + κρ‖w‖₁ + κ(1 − ρ)‖w‖²/2 for standardised genotypes, by coordinate descent that settles the
 * variants in the model between sweeps over all (Friedman, Hastie and Tibshirani 2010).
 */
export function elasticNet(genotypes: Matrix, trait: Float64Array, penalty: number, lassoShare: number): Float64Array {
  const weights = new Float64Array(genotypes.rows);
  const all = [...weights.keys()];
  const rows = all.map((j) => rowOf(genotypes, j));
  return withKernelScope(() => {
    const residual = kernelVector(trait.length);
    residual.set(trait);
    const isSettledAfterSweep = (variants: number[]): boolean => {
      let largestStep = 0;
      for (const j of variants) {
        const slope = weights[j] + dot(rows[j], residual) / trait.length;
        const excess = abs(slope) - penalty * lassoShare;
        const weight = excess > 0 ? (sign(slope) * excess) / (1 + penalty * (1 - lassoShare)) : 0;
        if (weight !== weights[j]) axpy(weights[j] - weight, rows[j], residual);
        largestStep = max(largestStep, abs(weight - weights[j]));
        weights[j] = weight;
      }
      return largestStep < TOLERANCE;
    };
    for (let sweeps = 0; sweeps < MOST_SWEEPS && !isSettledAfterSweep(all); sweeps++) {
      const active = all.filter((j) => weights[j] !== 0);
      while (sweeps < MOST_SWEEPS && !isSettledAfterSweep(active)) sweeps++;
    }
    return weights;
  });
}
