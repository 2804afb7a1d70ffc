// The components of a prior, grouped by matrix, since one decomposition serves all the scales of a matrix.
import { type Matrix, identity, maximum, multiply, rowOf } from '@locusmesh/math';
import { diagonalOf, sandwich } from '@locusmesh/math/small-matrices';
import type { PriorShape } from './prior';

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

/** A matrix as the reported combinations B θ see it. */
export interface Projected {
  /** B U */
  cross: Matrix;
  /** B U B' */
  prior: Matrix;
}

/** What rounding leaves of a variance that is zero, as a share of the terms that cancel. */
const ROUNDING = 1e-14;

/** The u of U = u u', if there is one. It has exact zeros where U has them. */
export function rank1Factor(matrix: Matrix): Float64Array | undefined {
  const variances = diagonalOf(matrix);
  const largest = maximum(variances);
  const root = Math.sqrt(largest) || 1;
  const u = rowOf(matrix, variances.indexOf(largest)).map((value) => value / root);
  for (let i = 0; i < u.length; i++) {
    for (let j = 0; j <= i; j++) {
      const product = u[i] * u[j];
      if (!(Math.abs(matrix.data[i * u.length + j] - product) <= ROUNDING * Math.abs(product))) return undefined;
    }
  }
  return u;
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

/** A combination that cancels, such as a difference under equal effects, gets a variance of exactly zero. */
export function projected(matrix: Matrix, combinations = identity(matrix.rows)): Projected {
  const deviations = diagonalOf(matrix).map((variance) => Math.sqrt(Math.max(0, variance)));
  const variances = diagonalOf(sandwich(combinations, matrix));
  const kept = { ...combinations, data: combinations.data.slice() };
  for (let i = 0; i < kept.rows; i++) {
    const bound = rowOf(kept, i).reduce((total, weight, j) => total + Math.abs(weight) * deviations[j], 0);
    if (variances[i] <= ROUNDING * bound * bound) rowOf(kept, i).fill(0);
  }
  return { cross: multiply(kept, matrix), prior: sandwich(kept, matrix) };
}

/** B u, with the same exact zeros. */
export function projectedFactor(factor: Float64Array, combinations?: Matrix): Float64Array {
  if (!combinations) return factor;
  return new Float64Array(combinations.rows).map((_, i) => {
    let [total, bound] = [0, 0];
    for (let j = 0; j < factor.length; j++) {
      const part = combinations.data[i * factor.length + j] * factor[j];
      total += part;
      bound += Math.abs(part);
    }
    return total * total <= ROUNDING * bound * bound ? 0 : total;
  });
}
