import { badInput } from '@locusmesh/errors';
import { type Matrix, cholesky, combineRows, dot, inKernelMemory, rowOf } from '@locusmesh/math';

/** People whose genotypes are N(0, LD). */
export interface Population {
  ld: Matrix;
  /** The lower Cholesky factor of `ld`. */
  factor: Matrix;
}

/** The same variants, with the same alleles counted, in three populations. */
export interface TwasLocus {
  gwas: Population;
  eqtl: Population;
  testLd: Matrix;
}

/** Turns correlations R into (R + λI)/(1 + λ), in place. */
export function ridgedLd(correlations: Matrix, ridge: number): Matrix {
  const { rows: order, data } = correlations;
  for (let i = 0; i < data.length; i++) data[i] /= 1 + ridge;
  for (let j = 0; j < order; j++) data[j * order + j] = 1;
  return correlations;
}

/** Its factor is in kernel memory. */
export function populationOf(ld: Matrix): Population {
  const factor = cholesky(ld);
  if (!factor)
    throw badInput('SINGULAR_LD', 'The LD matrix is singular, so nobody can be drawn from it; raise --ld-ridge.');
  return { ld, factor: { ...factor, data: inKernelMemory(factor.data) } };
}

/** Each variant's sum of squared correlations: with all, or with those given. */
export function ldScores(ld: Matrix, among?: number[]): Float64Array {
  return Float64Array.from({ length: ld.rows }, (_, j) => {
    const row = rowOf(ld, j);
    return among ? among.reduce((score, k) => score + row[k] ** 2, 0) : dot(row, row);
  });
}

/** w'Vw, the variance of the score with these weights. */
export function scoreVariance(ld: Matrix, weights: Float64Array): number {
  const product = new Float64Array(ld.rows);
  combineRows(ld, weights, product);
  return dot(weights, product);
}
