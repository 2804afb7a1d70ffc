import type { SimulateStudyRequestDefaults } from '@locusmesh/contracts/defaults';
import { badInput, formatBytes } from '@locusmesh/errors';
import { Random } from '@locusmesh/math';
import { type RegionPlan, type SimulatedRegion, simulateRegion } from './region';

export type StudyDesign = SimulateStudyRequestDefaults;

export const GWAS_SAMPLE_SIZE = 100_000;
const CHROMOSOMES = 22;
const REGION_BASES = 1_600_000;
const VARIANTS_PER_REGION = { least: 10, most: 400_000 };
const LARGEST_REGION_BYTES = 1e9;
const SHARE = { significant: 0.12, weak: 0.15 };
const TISSUES = ['liver', 'adipose', 'blood', 'muscle', 'brain', 'lung', 'heart', 'skin'];

export function contextNames(count: number): string[] {
  return Array.from({ length: count }, (_, i) => TISSUES[i] ?? `context${i + 1}`);
}

function check({ regions, variants, samples }: StudyDesign): void {
  const { least, most } = VARIANTS_PER_REGION;
  if (variants < least * regions || variants > most * regions) {
    throw badInput(
      'BAD_OPTION',
      `--variants must be from ${least} to ${most} times --regions, not ${variants} for ${regions}.`,
    );
  }
  const bytes = (variants / regions) * samples;
  if (bytes > LARGEST_REGION_BYTES) {
    const sizes = `${formatBytes(bytes)}, and the limit is ${formatBytes(LARGEST_REGION_BYTES)}`;
    throw badInput(
      'PROBLEM_TOO_LARGE',
      `One region's genotypes would take ${sizes}; raise --regions or lower --samples.`,
    );
  }
}

function drawSignals({ seed, regions }: StudyDesign): Map<number, RegionPlan['signal']> {
  const significant = Math.max(1, Math.round(SHARE.significant * regions));
  const chosen = new Random(seed, 'signals').sample(regions, significant + Math.round(SHARE.weak * regions));
  return new Map(chosen.map((region, k) => [region, k >= significant ? 'weak' : k % 2 ? 'variants' : 'gene']));
}

/** The study's regions in genome order, one at a time, so that its size is not limited by memory. */
export function* simulateRegions(design: StudyDesign): Generator<SimulatedRegion> {
  check(design);
  const { seed, regions, variants, genes, samples, contexts } = design;
  const signals = drawSignals(design);
  const before = (total: number, region: number): number => Math.floor((total * region) / regions);
  for (let region = 0, start = 0, lastChrom = 0; region < regions; region++, start += REGION_BASES) {
    const chrom = 1 + before(Math.min(CHROMOSOMES, regions), region);
    if (chrom !== lastChrom) [start, lastChrom] = [1_000_001, chrom];
    const [firstVariant, firstGene] = [before(variants, region), before(genes, region)];
    const plan: RegionPlan = {
      chrom,
      start,
      stop: start + REGION_BASES,
      firstVariant,
      firstGene,
      variantCount: before(variants, region + 1) - firstVariant,
      geneCount: before(genes, region + 1) - firstGene,
      contexts,
      samples,
      signal: signals.get(region) ?? 'none',
    };
    yield simulateRegion(plan, new Random(seed, 'region', region));
  }
}
