import type { TableWriter } from '@locusmesh/formats';
import { IdIndex } from '@locusmesh/formats/ids';
import type { StudyRow } from '@locusmesh/formats/sumstats';
import type { Fit, MatchFault } from '@locusmesh/genetics/harmonise';
import type { Candidates } from './candidates';

const LINE_FEED = 10;

/** The variants that rows end at: a panel's, or the study's own. */
export interface Target {
  readonly variantCount: number;
  fit(row: StudyRow): Fit | MatchFault;
  /** Writes the cells variant, chrom, pos, effect_allele and other_allele. */
  writeVariant(candidates: Candidates, i: number, writer: TableWriter): void;
}

/** Without a panel, a variant is a position, or else an identifier, with its two alleles in order. */
export class OwnVariants implements Target {
  private readonly keys = new IdIndex();

  get variantCount(): number {
    return this.keys.size;
  }

  fit(row: StudyRow): Fit {
    const { chrom, pos, effect, other = 'NA' } = row;
    const id = chrom && pos > 0 ? '' : row.id;
    const name = id === 'NA' ? `row ${row.number}` : id;
    const key = `${chrom || 'NA'}\n${pos > 0 ? pos : 'NA'}\n${effect}\n${other}\n${name}`;
    return { variant: this.keys.add(key), sign: 1, isStrandFlipped: false };
  }

  writeVariant(candidates: Candidates, i: number, writer: TableWriter): void {
    candidates.ids.write(i, writer);
    const names = this.keys.texts;
    const { bytes } = names;
    for (let cell = 0, at = names.start(candidates.variant(i)); cell < 4; cell++, at++) {
      const start = at;
      while (bytes[at] !== LINE_FEED) at++;
      writer.copy(bytes, start, at);
    }
  }
}
