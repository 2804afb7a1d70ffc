import type { Random } from '@locusmesh/math';

/** Copies of each variant's counted allele, a row of `samples` for each variant. */
export interface Genotypes {
  samples: number;
  counts: Uint8Array;
}

interface Clade {
  start: number;
  size: number;
}

const LEAST_FREQUENCY = 0.02;
/** How often a mutation falls on the same branch as one of the last few, which makes near-perfect proxies. */
const SAME_BRANCH = 0.55;
const RECENT_BRANCHES = 8;
/** The share of haplotypes that recombine between two variants, and at a hotspot. */
const RECOMBINING = { usual: 0.008, hotspot: 0.6 };
const HOTSPOT_RATE = 0.02;

/** The branches of a random genealogy, as nested runs of its leaves. */
function drawClades(haplotypes: number, random: Random): Clade[] {
  const least = Math.max(2, LEAST_FREQUENCY * haplotypes);
  const clades: Clade[] = [];
  const split = (start: number, size: number): void => {
    if (size < least) return;
    // Old branches are long, so they carry more mutations.
    if (size <= haplotypes - least) clades.push(...Array<Clade>(Math.ceil(size / least)).fill({ start, size }));
    const left = 1 + random.integer(size - 1);
    split(start, left);
    split(start + left, size - left);
  };
  split(0, haplotypes);
  return clades;
}

/**
 * Genotypes with blocks of LD. Each variant is a mutation on a genealogy, and between variants some haplotypes change
 * places on its leaves, so that LD decays with distance and breaks at hotspots. Every variant varies.
 */
export function drawGenotypes(variants: number, samples: number, random: Random): Genotypes {
  const haplotypes = 2 * samples;
  const owners = Int32Array.from(random.sample(haplotypes, haplotypes), (haplotype) => haplotype >> 1);
  const counts = new Uint8Array(variants * samples);
  let clades = drawClades(haplotypes, random);
  let recent: Clade[] = [];
  for (let j = 0; j < variants; j++) {
    const isHotspot = random.uniform() < HOTSPOT_RATE;
    const swaps = (haplotypes / 2) * (isHotspot ? RECOMBINING.hotspot : RECOMBINING.usual);
    for (let swap = random.uniform(); swap < swaps; swap++) {
      const a = random.bits() % haplotypes;
      const b = random.bits() % haplotypes;
      const owner = owners[a];
      owners[a] = owners[b];
      owners[b] = owner;
    }
    if (isHotspot) [clades, recent] = [drawClades(haplotypes, random), []];
    const branches = recent.length && random.uniform() < SAME_BRANCH ? recent : clades;
    const clade = branches[random.integer(branches.length)];
    recent = [clade, ...recent.slice(0, RECENT_BRANCHES - 1)];
    const row = counts.subarray(j * samples, (j + 1) * samples);
    for (let leaf = clade.start; leaf < clade.start + clade.size; leaf++) row[owners[leaf]]++;
    // In a tiny panel, everyone can be heterozygous.
    if (row.every((count) => count === 1)) row[0] = 0;
  }
  return { samples, counts };
}

/** The covariance of two variants' counts, with divisor n − 1. */
export function covarianceOf({ samples, counts }: Genotypes, j: number, k: number): number {
  let sumJ = 0;
  let sumK = 0;
  let products = 0;
  for (let i = 0; i < samples; i++) {
    sumJ += counts[j * samples + i];
    sumK += counts[k * samples + i];
    products += counts[j * samples + i] * counts[k * samples + i];
  }
  return (products - (sumJ * sumK) / samples) / (samples - 1);
}

export function correlationOf(genotypes: Genotypes, j: number, k: number): number {
  return covarianceOf(genotypes, j, k) / Math.sqrt(covarianceOf(genotypes, j, j) * covarianceOf(genotypes, k, k));
}

/** Σ weight × variant over the people, centred and scaled to unit length. Zeros if the terms cancel. */
export function unitScore({ samples, counts }: Genotypes, terms: { variant: number; weight: number }[]): Float64Array {
  const score = new Float64Array(samples);
  for (const { variant, weight } of terms)
    for (let i = 0; i < samples; i++) score[i] += weight * counts[variant * samples + i];
  const mean = score.reduce((total, value) => total + value) / samples;
  const length = Math.sqrt(score.reduce((total, value) => total + (value - mean) ** 2, 0)) || 1;
  return score.map((value) => (value - mean) / length);
}

/** A variant's frequency, and the product of its centred unit-length counts with a centred vector. */
export function project(
  { samples, counts }: Genotypes,
  variant: number,
  onto: Float64Array,
): { frequency: number; z: number } {
  let sum = 0;
  let squares = 0;
  let product = 0;
  for (let i = 0, at = variant * samples; i < samples; i++, at++) {
    sum += counts[at];
    squares += counts[at] * counts[at];
    product += counts[at] * onto[i];
  }
  return { frequency: sum / (2 * samples), z: product / Math.sqrt(squares - (sum * sum) / samples) };
}
