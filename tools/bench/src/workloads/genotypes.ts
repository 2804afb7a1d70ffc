import { join } from 'node:path';
import { BedWriter } from '@locusmesh/formats/panel';
import type { Random } from '@locusmesh/math';

/** Copies of an allele, a row for each variant. LD is strong within blocks of about 50 variants. */
export function drawGenotypes(random: Random, variants: number, samples: number): Uint8Array[] {
  const haplotypes = new Uint8Array(2 * samples);
  let frequency = 0;
  return Array.from({ length: variants }, (_, j) => {
    const startsBlock = j === 0 || random.uniform() < 1 / 50;
    if (startsBlock) frequency = 0.1 + 0.35 * random.uniform();
    const renewed = j === 0 ? 1 : startsBlock ? 0.7 : 0.04;
    for (let h = 0; h < haplotypes.length; h++) {
      const draw = random.uniform();
      if (draw < renewed) haplotypes[h] = Number(draw < renewed * frequency);
    }
    return haplotypes.subarray(0, samples).map((allele, i) => allele + haplotypes[samples + i]);
  });
}

/** Centred, with a variance of 1. */
export function standardised(values: ArrayLike<number>): Float64Array {
  const all = Float64Array.from(values);
  const mean = all.reduce((total, value) => total + value) / all.length;
  const deviation = Math.sqrt(all.reduce((total, value) => total + (value - mean) ** 2, 0) / all.length);
  return all.map((value) => (value - mean) / deviation);
}

export function correlation(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const second = standardised(b);
  return standardised(a).reduce((total, value, i) => total + value * second[i], 0) / a.length;
}

/** Unit noise, and an effect of this size for each standard deviation of each cause. */
export function drawTrait(random: Random, causes: ArrayLike<number>[], size: number): Float64Array {
  const trait = random.normals(causes[0].length);
  for (const cause of causes) standardised(cause).forEach((value, i) => (trait[i] += size * value));
  return trait;
}

export const variantName = (j: number): string => `rs${j + 1}`;
export const sampleNames = (count: number): string[] => Array.from({ length: count }, (_, i) => `s${i + 1}`);
export const SPACING = 1000;

export function writeBed(folder: string, genotypes: Uint8Array[]): void {
  const writer = new BedWriter((suffix) => join(folder, `panel${suffix}`), sampleNames(genotypes[0].length));
  for (const [j, copies] of genotypes.entries())
    writer.add({ id: variantName(j), chrom: '1', pos: SPACING * (j + 1), counted: 'G', other: 'A' }, copies);
  writer.close();
}
