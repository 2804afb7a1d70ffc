import { badInput } from '@locusmesh/errors';
import {
  type Matrix,
  type Random,
  combineRows,
  kernelMatrix,
  kernelVector,
  multiplyVector,
  rowOf,
  withKernelScope,
} from '@locusmesh/math';
import { fillNormals } from '@locusmesh/math/draws';
import { lowerGram, mirrorLower } from '@locusmesh/math/triangular';
import { drawGenotypes } from '../study/haplotypes';

export const LOCUS_VARIANTS = 200;
export const MOST_PEOPLE = 2500;
const OUTSIDE_SHARE = 0.2;
const LEAST_VARIANTS = 20;
const MOST_TRIES = 50;

/** Gives the dosages of a locus, variants by people, with NaN where missing. The people are in random order. */
export type LocusSource = (random: Random) => Matrix | Promise<Matrix>;

/** What one group of people shows of a locus. The matrices are in kernel memory. */
export interface Reference {
  ld: Matrix;
  /** Of the dosages. */
  deviations: Float64Array;
  /** A centred row of unit length for each variant, so that LD is ZZ'. */
  standardised: Matrix;
}

/** The people whose LD the z-scores follow, and a quarter as many others of the same population. */
export type Locus = Record<(typeof LD_SOURCES)[number], Reference>;
export const LD_SOURCES = ['in_sample', 'outside_panel'] as const;

export const generatedDosages: LocusSource = (random) => {
  const { counts } = drawGenotypes(LOCUS_VARIANTS, MOST_PEOPLE, random);
  return { rows: LOCUS_VARIANTS, columns: MOST_PEOPLE, data: new Float64Array(counts) };
};

function varies(dosages: Float64Array): boolean {
  const first = dosages.find((dosage) => !Number.isNaN(dosage));
  return dosages.some((dosage) => !Number.isNaN(dosage) && dosage !== first);
}

/** A missing dosage takes the mean. Returns the standard deviation. */
function standardise(dosages: Float64Array, out: Float64Array): number {
  let total = 0;
  let called = 0;
  let squares = 0;
  for (let i = 0; i < dosages.length; i++) {
    if (Number.isNaN(dosages[i])) continue;
    total += dosages[i];
    squares += dosages[i] * dosages[i];
    called++;
  }
  const mean = total / called;
  const length = Math.sqrt(squares - total * mean);
  for (let i = 0; i < dosages.length; i++) out[i] = Number.isNaN(dosages[i]) ? 0 : (dosages[i] - mean) / length;
  return length / Math.sqrt(dosages.length - 1);
}

function referenceOf(rows: Float64Array[]): Reference {
  const order = rows.length;
  const standardised = kernelMatrix(order, rows[0].length);
  const deviations = Float64Array.from(rows, (row, j) => standardise(row, rowOf(standardised, j)));
  return { ld: mirrorLower(lowerGram(standardised, 'rows')), deviations, standardised };
}

/** Keeps the variants that vary in both groups. */
export async function drawLocus(source: LocusSource, random: Random): Promise<Locus> {
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const dosages = await source(random);
    const split = Math.round(OUTSIDE_SHARE * dosages.columns);
    const rows = Array.from({ length: dosages.rows }, (_, j) => rowOf(dosages, j));
    const kept = rows.filter((row) => varies(row.subarray(0, split)) && varies(row.subarray(split)));
    if (kept.length < LEAST_VARIANTS) continue;
    return {
      in_sample: referenceOf(kept.map((row) => row.subarray(split))),
      outside_panel: referenceOf(kept.map((row) => row.subarray(0, split))),
    };
  }
  const needed = `${LEAST_VARIANTS} neighbouring variants with a minor allele frequency of 1% or more`;
  throw badInput('TOO_FEW_VARIANTS', `--bfile has too few common variants: a locus needs ${needed}.`);
}

/** z ~ N(R b, R), for effects b on the scale of z and the in-sample R. */
export function drawScores(
  { in_sample: { ld, standardised } }: Locus,
  effects: Float64Array,
  random: Random,
): Float64Array {
  const [mean, noise] = [new Float64Array(ld.rows), new Float64Array(ld.rows)];
  withKernelScope(() => {
    const trait = kernelVector(standardised.columns);
    fillNormals(trait, random);
    multiplyVector(standardised, trait, noise);
  });
  combineRows(ld, effects, mean);
  return mean.map((value, j) => value + noise[j]);
}
