import { type Random, combineRows, multiplyVector, withKernelScope } from '@locusmesh/math';
import { drawGamma } from '@locusmesh/math/draws';
import { type Scan, drawLargeCohort, scanTrait, traitOf } from './cohort';
import type { Population } from './locus';

export interface GwasTruth {
  people: number;
  effects: Float64Array;
  heritability: number;
}

export function drawStandardGwas(population: Population, truth: GwasTruth, random: Random): Scan {
  return withKernelScope(() => {
    const cohort = drawLargeCohort(population, truth.people, random);
    return scanTrait(cohort, traitOf(cohort, truth.effects, truth.heritability));
  });
}

/** From the large-sample distribution: inverse-gamma variances, and z ~ N(V (β / se), V). */
export function drawFastGwas(
  { ld, factor }: Population,
  { people, effects, heritability }: GwasTruth,
  random: Random,
): Scan {
  const scale = ((people - 1) * (1 - heritability)) / (2 * people);
  const se = effects.map(() => Math.sqrt(scale / drawGamma((people - 1) / 2, random)));
  const [mean, noise] = [new Float64Array(ld.rows), new Float64Array(ld.rows)];
  const signals = effects.map((effect, j) => effect / se[j]);
  combineRows(ld, signals, mean);
  multiplyVector(factor, random.normals(ld.rows), noise);
  return { beta: se.map((error, j) => (mean[j] + noise[j]) * error), se };
}
