import type { SumstatsRequest } from '@locusmesh/contracts';
import { plural, quote } from '@locusmesh/errors';
import type { TableWriter } from '@locusmesh/formats';
import type { Panel, PanelVariants } from '@locusmesh/formats/panel';
import type { StudyRow } from '@locusmesh/formats/sumstats';
import { isPalindromic } from '@locusmesh/genetics';
import { type Fit, type MatchFault, VariantFinder, signByFrequency } from '@locusmesh/genetics/harmonise';
import type { Candidates } from './candidates';
import { MatchEvidence } from './match-evidence';
import type { Target } from './target';

export class PanelTarget implements Target {
  readonly evidence: MatchEvidence;
  private readonly finder: VariantFinder;
  /** Rows that were matched by identifier and lie elsewhere in the panel. */
  private readonly moved = { count: 0, example: '' };

  constructor(
    private readonly panel: Panel,
    private readonly variants: PanelVariants,
    private readonly request: SumstatsRequest,
  ) {
    this.finder = new VariantFinder(variants);
    this.evidence = new MatchEvidence(variants, this.finder);
  }

  get variantCount(): number {
    return this.variants.count;
  }

  fit(row: StudyRow): Fit | MatchFault {
    const { finder, request } = this;
    const isPlaced = row.chrom !== '' && row.pos > 0;
    const isById = request.matchBy === 'id' || (request.matchBy === 'auto' && !isPlaced);
    const fit = finder.fit(
      row,
      isById ? finder.withId(row.id) : finder.atPosition(row.chrom, row.pos),
      request.strandFlip,
    );
    this.evidence.add(row, fit, isById);
    if (isById && isPlaced && typeof fit !== 'string') this.comparePositions(row, fit.variant);
    return fit;
  }

  writeVariant(candidates: Candidates, i: number, writer: TableWriter): void {
    const { variants } = this;
    const variant = candidates.variant(i);
    variants.writeId(variant, writer);
    writer.text(variants.chrom(variant)).number(variants.pos(variant));
    writer.text(variants.counted(variant)).text(variants.other(variant));
  }

  describeMoved(): string | undefined {
    if (!this.moved.count) return undefined;
    return `${plural(this.moved.count, 'row')} matched by identifier at another position than the panel's (${this.moved.example}), so the genome builds probably differ. The output has the panel's positions.`;
  }

  /** Settles the strand of A/T and C/G variants, and returns the candidates whose strand cannot be told. */
  async settlePalindromic(candidates: Candidates): Promise<number[]> {
    const { variants, request } = this;
    if (request.palindromic === 'keep') return [];
    const palindromic: number[] = [];
    for (let i = 0; i < candidates.count; i++) {
      const variant = candidates.variant(i);
      if (isPalindromic(variants.counted(variant), variants.other(variant))) palindromic.push(i);
    }
    if (request.palindromic === 'drop') return palindromic;
    const frequencies = new Float64Array(palindromic.length);
    const rows = palindromic.map((i) => candidates.variant(i));
    await this.panel.forEachGenotypes(
      variants,
      rows,
      (genotypes, k) => (frequencies[k] = genotypes.moments().mean / 2),
    );
    const untold: number[] = [];
    for (const [k, i] of palindromic.entries()) {
      const sign = signByFrequency(candidates.statedEaf(i), frequencies[k], request.palindromicMaf);
      if (sign === undefined) untold.push(i);
      else if (sign !== candidates.sign(i)) candidates.readAsOtherStrand(i);
    }
    return untold;
  }

  private comparePositions(row: StudyRow, variant: number): void {
    const [chrom, pos] = [this.variants.chrom(variant), this.variants.pos(variant)];
    if (chrom === row.chrom && pos === row.pos) return;
    if (this.moved.count++ === 0) this.moved.example = `${quote(row.id)}: ${row.chrom}:${row.pos}, not ${chrom}:${pos}`;
  }
}
