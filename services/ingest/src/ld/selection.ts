import type { GenotypeFiles, GenotypeFilters } from '@locusmesh/contracts';
import { badFile, badInput, plural, quote } from '@locusmesh/errors';
import { TableWriter } from '@locusmesh/formats';
import { type Panel, type Site, openPanel } from '@locusmesh/formats/panel';
import { parseRegion } from '@locusmesh/genetics';
import { type DosageMoments, Genotypes } from '@locusmesh/genetics/genotypes';
import { failedFilter } from '@locusmesh/genetics/ld';
import type { Context } from '@locusmesh/runtime';
import { readIds, readKeptSamples } from '../lists';

export interface SelectionCounts {
  nSamples: number;
  nVariants: number;
  dropped: Record<string, number>;
}

/** The samples and variants of a panel that pass the filters. */
export class Selection {
  readonly sampleCount: number;
  private readonly subset?: Genotypes;

  constructor(
    readonly panel: Panel,
    private readonly filters: GenotypeFilters,
    private readonly context: Context,
    /** Places among the panel's samples. Undefined for all. */
    readonly samples?: Int32Array,
  ) {
    this.sampleCount = samples?.length ?? panel.sampleIds.length;
    if (samples) this.subset = new Genotypes(samples.length);
  }

  static async open(
    request: { genotypes: GenotypeFiles; ldPanel?: string; filters: GenotypeFilters },
    context: Context,
  ): Promise<Selection> {
    const { genotypes, ldPanel, filters } = request;
    const panel = await openPanel({ ...genotypes, ldPanel });
    const samples =
      filters.keep === undefined ? undefined : await readKeptSamples(filters.keep, panel.samples, context);
    return new Selection(panel, filters, context, samples);
  }

  /** The kept samples' genotypes, valid until the next call. */
  ofKeptSamples(genotypes: Genotypes): Genotypes {
    return this.samples && this.subset ? this.subset.takeSamples(genotypes, this.samples) : genotypes;
  }

  /** Visits the variants that pass, in file order, and writes the others to dropped.tsv. */
  async scan(
    visit: (site: Site, genotypes: Genotypes, moments: DosageMoments) => void,
    ownFilter?: (site: Site) => string | undefined,
  ): Promise<SelectionCounts> {
    const { filters, context } = this;
    const region = filters.region === undefined ? undefined : parseRegion(filters.region);
    const extracted = filters.extract === undefined ? undefined : await readIds(filters.extract);
    const writer = new TableWriter(context.output('dropped.tsv'), ['variant', 'reason']);
    const counts: SelectionCounts = { nSamples: this.sampleCount, nVariants: 0, dropped: {} };
    const drop = (site: Site, reason: string): void => {
      writer.text(site.id).text(reason).endRow();
      counts.dropped[reason] = (counts.dropped[reason] ?? 0) + 1;
    };
    let firstId: string | undefined;
    const onProgress = (share: number): void => context.progress('Reading genotypes', share, 1);
    try {
      await this.panel.scan({ region, onProgress }, (site) => {
        firstId ??= site.id;
        if (extracted && extracted.find(site.id) < 0) return;
        const unwanted = site.isMultiallelic ? 'multiallelic' : ownFilter?.(site);
        if (unwanted) return drop(site, unwanted);
        const genotypes = this.ofKeptSamples(site.genotypes());
        const moments = genotypes.moments();
        const reason = failedFilter(genotypes, moments, filters);
        if (reason) return drop(site, reason);
        counts.nVariants++;
        visit(site, genotypes, moments);
      });
    } finally {
      writer.close();
    }
    if (!counts.nVariants) throw this.nothingLeft(firstId, counts.dropped);
    return counts;
  }

  private nothingLeft(firstId: string | undefined, dropped: Record<string, number>): Error {
    const { region = '', extract } = this.filters;
    if (firstId === undefined)
      return badFile('NO_VARIANTS', this.panel, `it has no variant in the region ${quote(region)}.`);
    const losses = Object.entries(dropped).map(([reason, count]) => `${plural(count, 'variant')} (${reason})`);
    if (losses.length) return badInput('NO_VARIANTS', `No variant is left: the filters dropped ${losses.join(', ')}.`);
    const cause = `--extract leaves no variant: it lists none of the panel's, which look like ${quote(firstId)}.`;
    return badFile('NO_VARIANTS', { path: extract ?? '' }, cause);
  }
}
