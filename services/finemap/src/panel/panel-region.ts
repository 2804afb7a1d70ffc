import { badFile, plural, quote } from '@locusmesh/errors';
import type { Labels } from '@locusmesh/formats';
import { type Panel, type PanelSource, type PanelVariants, openPanel } from '@locusmesh/formats/panel';
import { type AlleleMatch, matchAlleles, parseRegion } from '@locusmesh/genetics';
import type { Genotypes } from '@locusmesh/genetics/genotypes';
import type { Context } from '@locusmesh/runtime';
import type { Site } from '../locus';

/** A variant of the panel, and how a row's alleles fit it. */
export interface PanelHit extends AlleleMatch {
  index: number;
}

const MOST_VARIANTS = 1_000_000;

function countOtherAllele(genotypes: Genotypes): void {
  genotypes.invertCalls();
  if (genotypes.hasDosages) genotypes.dosages.set(genotypes.dosages.map((dosage) => 2 - dosage));
}

function indexBy(count: number, keyOf: (i: number) => string): Map<string, number[]> {
  const index = new Map<string, number[]>();
  for (let i = 0; i < count; i++) {
    const key = keyOf(i);
    if (!index.get(key)?.push(i)) index.set(key, [i]);
  }
  return index;
}

/** Some of a panel's variants, to be found by name or place. */
export class PanelRegion {
  private byId?: Map<string, number[]>;
  private byPlace?: Map<string, number[]>;

  constructor(
    readonly panel: Panel,
    readonly variants: PanelVariants,
  ) {}

  static async open(source: PanelSource, region: string | undefined): Promise<PanelRegion> {
    const stretch = region === undefined ? undefined : parseRegion(region);
    const panel = await openPanel(source);
    let count = 0;
    const variants = await panel.variants(stretch, () => {
      if (++count <= MOST_VARIANTS) return true;
      throw badFile(
        'TOO_MANY_VARIANTS',
        panel,
        `over ${plural(MOST_VARIANTS, 'variant')} are too many for one locus; give a narrow --region.`,
      );
    });
    if (variants.count) return new PanelRegion(panel, variants);
    throw badFile(
      'NO_VARIANTS',
      panel,
      `it has no variant with two alleles${region ? ` in ${region}; check the genome build` : ''}.`,
    );
  }

  site(index: number, sign = 1): Site {
    const { variants } = this;
    const alleles = [variants.counted(index), variants.other(index)];
    const [effectAllele, otherAllele] = sign > 0 ? alleles : alleles.reverse();
    return { chrom: variants.chrom(index), pos: variants.pos(index), effectAllele, otherAllele };
  }

  named(id: string): number[] | undefined {
    return (this.byId ??= indexBy(this.variants.count, (i) => this.variants.id(i))).get(id);
  }

  at(chrom: string, pos: number): number[] | undefined {
    this.byPlace ??= indexBy(this.variants.count, (i) => `${this.variants.chrom(i)}:${this.variants.pos(i)}`);
    return this.byPlace.get(`${chrom}:${pos}`);
  }

  /** The candidates that have these alleles, on the same strand if any has. */
  withAlleles(candidates: number[], effect: string, other: string): PanelHit[] {
    const hits = candidates.flatMap((index) => {
      const match = matchAlleles(effect, other, this.variants.counted(index), this.variants.other(index), true);
      return match ? [{ index, ...match }] : [];
    });
    const onSameStrand = hits.filter(({ isStrandFlipped }) => !isStrandFlipped);
    return onSameStrand.length ? onSameStrand : hits;
  }

  /** Genotypes that count each row's own effect allele. */
  async genotypes(hits: readonly PanelHit[]): Promise<Genotypes[]> {
    const copies = Array<Genotypes>(hits.length);
    const rows = hits.map(({ index }) => index);
    await this.panel.forEachGenotypes(this.variants, rows, (genotypes, k) => {
      copies[k] = genotypes.copy();
      if (hits[k].sign < 0) countOtherAllele(copies[k]);
    });
    return copies;
  }

  requireOneChromosome(indices: readonly number[]): void {
    const chromosomes = new Set(indices.map((i) => this.variants.chrom(i)));
    if (chromosomes.size <= 1) return;
    throw badFile(
      'MANY_CHROMOSOMES',
      this.panel,
      `the variants lie on ${chromosomes.size} chromosomes; choose a locus with --region.`,
    );
  }

  /** The indices of the panel's samples that a table has too. */
  samplesAmong(table: Labels, context: Context): number[] {
    const { sampleIds } = this.panel;
    const known = new Set(table.ids);
    const shared = [...sampleIds.keys()].filter((i) => known.has(sampleIds[i]));
    if (!shared.length) {
      const cause = `none of its samples is in the panel: they look like ${quote(table.ids[0])}, and the panel's like ${quote(sampleIds[0])}.`;
      throw badFile('IDS_DIFFER', table, cause);
    }
    const repeated = shared.find((i) => !known.delete(sampleIds[i]));
    if (repeated !== undefined) {
      throw badFile(
        'DUPLICATE_ID',
        this.panel,
        `several samples have the IID ${quote(sampleIds[repeated])}; make them unique.`,
      );
    }
    if (shared.length < Math.max(sampleIds.length, table.ids.length)) {
      context.warn(
        `The fit uses the ${plural(shared.length, 'sample')} that the panel's ${sampleIds.length} and the trait's ${table.ids.length} have in common.`,
      );
    }
    return shared;
  }
}
