import {
  type Matrix,
  type Random,
  combineRows,
  dot,
  kernelMatrix,
  kernelVector,
  multiplyVector,
  rowOf,
  sum,
} from '@locusmesh/math';
import { drawChiSquare, fillNormals } from '@locusmesh/math/draws';
import { multiplyByLower } from '@locusmesh/math/triangular';
import type { Population } from './locus';

/** Its arrays are in kernel memory, and centred. A column is a person, or stands for many: see `drawLargeCohort`. */
export interface Cohort {
  people: number;
  /** A row for each variant, whose squares sum to `people`. */
  genotypes: Matrix;
  /** Standard normal, and independent of the genotypes. */
  noise: Float64Array;
}

/** One regression for each variant. */
export interface Scan {
  beta: Float64Array;
  se: Float64Array;
}

function centre(values: Float64Array): void {
  const mean = sum(values) / values.length;
  for (let i = 0; i < values.length; i++) values[i] -= mean;
}

/** Gives centred values a variance of 1, with divisor n. */
export function scaleToUnitVariance(values: Float64Array, people: number): void {
  const scale = Math.sqrt(people / dot(values, values));
  for (let i = 0; i < values.length; i++) values[i] *= scale;
}

function correlated({ factor }: Population, cohort: Cohort): Cohort {
  multiplyByLower(factor, cohort.genotypes);
  for (let j = 0; j < factor.rows; j++) scaleToUnitVariance(rowOf(cohort.genotypes, j), cohort.people);
  return cohort;
}

export function drawCohort(population: Population, people: number, random: Random): Cohort {
  const [genotypes, noise] = [kernelMatrix(population.ld.rows, people), kernelVector(people)];
  for (let j = 0; j <= genotypes.rows; j++) {
    const row = j < genotypes.rows ? rowOf(genotypes, j) : noise;
    fillNormals(row, random);
    centre(row);
  }
  return correlated(population, { people, genotypes, noise });
}

/**
 * A cohort whose cost does not grow with its size. A scan needs only the products of the centred genotypes and noise,
 * which are Wishart on n − 1 degrees of freedom, and the p + 1 columns of Bartlett's triangular factor have products
 * of exactly that distribution.
 */
export function drawLargeCohort(population: Population, people: number, random: Random): Cohort {
  const variants = population.ld.rows;
  if (people <= variants + 1) return drawCohort(population, people, random);
  const [genotypes, noise] = [kernelMatrix(variants, variants + 1), kernelVector(variants + 1)];
  for (let j = 0; j <= variants; j++) {
    const row = j < variants ? rowOf(genotypes, j) : noise;
    fillNormals(row.subarray(0, j), random);
    row[j] = Math.sqrt(drawChiSquare(people - 1 - j, random));
  }
  return correlated(population, { people, genotypes, noise });
}

/** The noise is scaled to the genetic variance of this very sample, as in twas_sim. */
export function traitOf(
  { people, genotypes, noise }: Cohort,
  effects: Float64Array,
  heritability: number,
): Float64Array {
  const trait = kernelVector(noise.length);
  combineRows(genotypes, effects, trait);
  const spread = heritability === 0 ? 1 : Math.sqrt((dot(trait, trait) / (people - 1)) * (1 / heritability - 1));
  for (let i = 0; i < trait.length; i++) trait[i] += spread * noise[i];
  return trait;
}

/** Least squares with an intercept, one variant at a time. */
export function scanTrait({ people, genotypes }: Cohort, trait: Float64Array): Scan {
  const products = new Float64Array(genotypes.rows);
  multiplyVector(genotypes, trait, products);
  const beta = products.map((product) => product / people);
  const variance = dot(trait, trait) / people;
  return { beta, se: beta.map((slope) => Math.sqrt(Math.max(0, variance - slope * slope) / (people - 2))) };
}
