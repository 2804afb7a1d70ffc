import type { TableWriter } from '@locusmesh/formats';
import { IdIndex } from '@locusmesh/formats/ids';
import type { StudyRow } from '@locusmesh/formats/sumstats';
import { type AlleleMatch, compareChromosomes, matchAlleles } from '@locusmesh/genetics';
import { Records } from '../records';

const [CHROM, POS, EFFECT, OTHER, N, WIDTH] = [0, 1, 2, 3, 4, 5];
const UNKNOWN = 'NA';

/** The variants of all cohorts, each as the first cohort with a usable row has it. */
export class PooledVariants {
  private readonly ids = new IdIndex();
  /** Chromosomes and alleles. */
  private readonly words = new IdIndex();
  private readonly records = new Records(WIDTH);

  get count(): number {
    return this.records.count;
  }

  /** The number of the row's variant, which may be new. −1 if it has no name to be matched by. */
  numberOf(row: StudyRow): number {
    if (!row.locateId()) {
      if (row.id === UNKNOWN) return -1;
      // A name that was made from the alleles depends on their order.
      const swapped = this.ids.find(`${row.chrom}:${row.pos}:${row.effect}:${row.other}`);
      if (swapped >= 0 && this.ids.find(row.id) < 0) return swapped;
    }
    const variant = this.ids.addBytes(row.idBytes, row.idStart, row.idEnd);
    if (variant === this.count) {
      this.records.add();
      this.setWord(variant, EFFECT, row.effect);
      this.setWord(variant, OTHER, row.other ?? UNKNOWN);
      this.place(variant, row);
    }
    return variant;
  }

  /** Where one side has a single allele, that must be one of the other side's, as written. */
  align(variant: number, row: StudyRow): AlleleMatch | undefined {
    const [effect, other] = [this.word(variant, EFFECT), this.word(variant, OTHER)];
    if (row.other !== undefined && other !== UNKNOWN) return matchAlleles(row.effect, row.other, effect, other, true);
    if (row.effect === effect) return { sign: 1, isStrandFlipped: false };
    return row.effect === other || row.other === effect ? { sign: -1, isStrandFlipped: false } : undefined;
  }

  /** Takes a contributing row's n, and whatever earlier cohorts left unknown. Returns whether it lies elsewhere. */
  add(variant: number, row: StudyRow, sign: number): boolean {
    const { records } = this;
    records.set(variant, N, records.get(variant, N) + row.association.n);
    if (this.word(variant, OTHER) === UNKNOWN)
      this.setWord(variant, OTHER, sign < 0 ? row.effect : (row.other ?? UNKNOWN));
    if (Number.isNaN(records.get(variant, POS))) this.place(variant, row);
    return row.pos > 0 && row.pos !== records.get(variant, POS);
  }

  n(variant: number): number {
    return this.records.get(variant, N);
  }

  /** By chromosome and position. Those without come last. */
  inOrder(): number[] {
    const { records } = this;
    const all = Array.from({ length: this.count }, (_, variant) => variant);
    const chromosomes = [...new Set(all.map((variant) => records.get(variant, CHROM)))];
    chromosomes.sort((a, b) => compareChromosomes(this.words.id(a), this.words.id(b)));
    const ranks = new Map(chromosomes.map((word, rank) => [word, rank]));
    const keyOf = (variant: number): number =>
      (ranks.get(records.get(variant, CHROM)) ?? 0) * 2 ** 32 + (records.get(variant, POS) || 2 ** 32 - 1);
    const keys = new Float64Array(this.count).map((_, variant) => keyOf(variant));
    return all.sort((a, b) => keys[a] - keys[b]);
  }

  /** Writes the cells variant, chrom, pos, effect_allele and other_allele. */
  write(variant: number, writer: TableWriter): void {
    this.ids.texts.write(variant, writer);
    writer.text(this.word(variant, CHROM)).number(this.records.get(variant, POS));
    writer.text(this.word(variant, EFFECT)).text(this.word(variant, OTHER));
  }

  private place(variant: number, row: StudyRow): void {
    this.setWord(variant, CHROM, row.chrom || UNKNOWN);
    this.records.set(variant, POS, row.pos);
  }

  private word(variant: number, field: number): string {
    return this.words.id(this.records.get(variant, field));
  }

  private setWord(variant: number, field: number, word: string): void {
    this.records.set(variant, field, this.words.add(word));
  }
}
