import { badFile } from '@locusmesh/errors';
import type { Region } from '@locusmesh/genetics';
import type { Genotypes } from '@locusmesh/genetics/genotypes';
import { correlate } from '@locusmesh/genetics/ld';
import { type Matrix, kernelMatrix, rowOf, zeros } from '@locusmesh/math';
import type { Fileset, Samples } from './fileset';
import { revisit, scanFileset } from './scan';
import type { Site, SiteLine } from './site';
import { PanelVariants } from './variants';

/** One of a panel's filesets, opened only when it is needed. */
export interface PanelPart {
  /** What `@` stood for, normalised. */
  chrom?: string;
  open(): Promise<Fileset>;
}

export interface ScanOptions {
  region?: Region;
  /** Called now and then with the share of the panel that has been read. */
  onProgress?: (share: number) => void;
}

/** Indexes into a list of variants, in any order. Without them, all of the list. */
export type Rows = ArrayLike<number> | undefined;

/** Genotypes on disk, in any format. No file stays open between calls, so there is nothing to close. */
export class Panel {
  readonly samples: Samples;

  constructor(
    /** As the user gave it. */
    readonly path: string,
    private readonly parts: PanelPart[],
    private readonly first: Fileset,
  ) {
    this.samples = first.samples;
  }

  get sampleIds(): string[] {
    return this.samples.ids;
  }

  /** Goes once through the variants, multi-allelic ones too, in file order. Genotypes cost only where asked for. */
  scan(options: ScanOptions, visit: (site: Site) => void): Promise<void> {
    return this.scanLines(options, visit);
  }

  /** The variants with two alleles: all, or those of a region, or only those that `keep` accepts. */
  async variants(region?: Region, keep?: (site: Site) => boolean): Promise<PanelVariants> {
    const variants = new PanelVariants();
    await this.scanLines({ region }, (site) => {
      if (!site.isMultiallelic && (!keep || keep(site))) variants.add(site);
    });
    return variants;
  }

  /** Visits the variants in file order. `k` is each one's place in `rows`. */
  async forEachGenotypes(
    variants: PanelVariants,
    rows: Rows,
    visit: (genotypes: Genotypes, k: number) => void,
  ): Promise<void> {
    const chosen = rows ?? new Int32Array(variants.count).map((_, i) => i);
    const order = new Int32Array(chosen.length).map((_, k) => k);
    if (order.some((k) => k > 0 && chosen[k] < chosen[k - 1])) order.sort((a, b) => chosen[a] - chosen[b]);
    for (let start = 0, end = 0; start < order.length; start = end) {
      const fileset = variants.filesetOf(chosen[order[start]]);
      while (end < order.length && variants.filesetOf(chosen[order[end]]) === fileset) end++;
      const run = order.subarray(start, end);
      await revisit(
        fileset,
        run.length,
        (i) => variants.placeOf(chosen[run[i]]),
        (site, i) => visit(site.genotypes(), run[i]),
      );
    }
  }

  /** Copies of the counted allele, variants by samples, with NaN where missing. */
  async dosages(variants: PanelVariants, rows?: Rows): Promise<Matrix> {
    const matrix = zeros(rows?.length ?? variants.count, this.sampleIds.length);
    await this.forEachGenotypes(variants, rows, (genotypes, k) => genotypes.dosagesInto(rowOf(matrix, k)));
    return matrix;
  }

  /**
   * Z, variants by samples and in kernel memory, whose rows are centred and of unit length, so that LD is ZZ'.
   * A missing call takes its variant's mean, and a variant without variance is a row of zeros.
   */
  async standardised(variants: PanelVariants, rows?: Rows): Promise<Matrix> {
    const matrix = kernelMatrix(rows?.length ?? variants.count, this.sampleIds.length);
    await this.forEachGenotypes(variants, rows, (genotypes, k) => genotypes.standardisedInto(rowOf(matrix, k)));
    return matrix;
  }

  /** Copies that outlive the call, in the order of `rows`. */
  async genotypes(variants: PanelVariants, rows?: Rows): Promise<Genotypes[]> {
    const copies = new Array<Genotypes>(rows?.length ?? variants.count);
    await this.forEachGenotypes(variants, rows, (genotypes, k) => (copies[k] = genotypes.copy()));
    return copies;
  }

  /** ZZ' in kernel memory, by a way that is several times quicker for hard calls than forming Z. */
  async correlations(variants: PanelVariants, rows?: Rows): Promise<Matrix> {
    const genotypes = await this.genotypes(variants, rows);
    const matrix = kernelMatrix(genotypes.length, genotypes.length);
    correlate(genotypes, matrix.data);
    return matrix;
  }

  private async scanLines({ region, onProgress }: ScanOptions, visit: (site: SiteLine) => void): Promise<void> {
    const parts = this.parts.filter(({ chrom }) => !region || chrom === undefined || chrom === region.chrom);
    for (const [i, part] of parts.entries()) {
      const fileset = part === this.parts[0] ? this.first : this.withSameSamples(await part.open());
      await scanFileset(fileset, { region, onProgress: (share) => onProgress?.((i + share) / parts.length) }, visit);
    }
  }

  private withSameSamples(fileset: Fileset): Fileset {
    const { ids } = fileset.samples;
    if (ids.length === this.sampleIds.length && ids.every((id, i) => id === this.sampleIds[i])) return fileset;
    const cause = `its samples are not those of ${this.first.sites.path}, in the same order.`;
    throw badFile('SAMPLES_DIFFER', fileset.sites, cause);
  }
}
