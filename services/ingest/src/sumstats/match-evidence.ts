import { quote } from '@locusmesh/errors';
import type { StudyRow } from '@locusmesh/formats/sumstats';
import type { Fit, MatchFault, ReferenceVariants, VariantFinder } from '@locusmesh/genetics/harmonise';

const MOST_EXAMPLES = 2000;

interface Example {
  id: string;
  chrom: string;
  pos: number;
}

const show = ({ id, chrom, pos }: Example): string =>
  `${quote(id)} ${chrom && pos > 0 ? `at ${chrom}:${pos}` : 'with no position'}`;

/** Counts how rows fared against a panel, and keeps enough of those that failed to say why. */
export class MatchEvidence {
  sought = 0;
  private fitted = 0;
  private mismatched = 0;
  private soughtById = 0;
  /** Rows without a fit, spread evenly over the file: whenever there are too many, every other one goes. */
  private examples: Example[] = [];
  private stride = 1;
  private untilExample = 1;

  constructor(
    private readonly panel: ReferenceVariants,
    private readonly finder: VariantFinder,
  ) {}

  get matchRate(): number {
    return this.fitted && this.fitted / Math.min(this.sought, this.panel.count);
  }

  add(row: StudyRow, fit: Fit | MatchFault, isById: boolean): void {
    this.sought++;
    if (isById) this.soughtById++;
    if (fit === 'allele_mismatch') this.mismatched++;
    else if (fit !== 'not_in_panel') {
      this.fitted++;
      return;
    }
    if (--this.untilExample > 0) return;
    if (this.examples.length === MOST_EXAMPLES) {
      this.examples = this.examples.filter((_, i) => i % 2 === 0);
      this.stride *= 2;
    }
    this.examples.push({ id: row.id, chrom: row.chrom, pos: row.pos });
    this.untilExample = this.stride;
  }

  /** The likely cause of a low match rate, with a variant from each side. */
  explain(): string {
    const chromosomes = new Map<string, number>();
    for (let i = this.panel.count - 1; i >= 0; i--) chromosomes.set(this.panel.chrom(i), i);
    const shared = this.examples.find(({ chrom }) => chromosomes.has(chrom));
    const example = shared ?? this.examples[0];
    const sides = (own: Example, variant = chromosomes.get(own.chrom) ?? 0): string =>
      `The study has ${show(own)}, and the panel ${show(this.variant(variant))}.`;

    if (2 * this.mismatched > Math.min(this.sought, this.panel.count) - this.fitted) {
      return `${sides(example)} Most variants are found but have other alleles: check the allele columns, and the genome build.`;
    }
    if (2 * this.soughtById > this.sought) {
      return `${sides(example)} The likely cause is another style of identifier; give positions on the panel's genome build, or identifiers like its own.`;
    }
    const named = this.examples.find(({ id }) => this.finder.withId(id));
    if (named) {
      return `${sides(named, this.finder.withId(named.id)?.[0])} The likely cause is another genome build or naming of chromosomes; lift the study over, or use --match-by id.`;
    }
    if (shared) return `${sides(example)} The likely cause is another genome build; lift the study over.`;
    return `${sides(example)} They share no chromosome: check the chromosomes' names and prefix, and the genome build.`;
  }

  private variant(i: number): Example {
    return { id: this.panel.id(i), chrom: this.panel.chrom(i), pos: this.panel.pos(i) };
  }
}
