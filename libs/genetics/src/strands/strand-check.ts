import { plural } from '@locusmesh/errors';
import { type AlleleMatch, isPalindromic } from '../alleles';

const HARMONISE = '`locusmesh ingest sumstats --ld-panel` settles their strand by frequency';

/** A/T and C/G variants cannot show that they are on the other strand, but the rest of their file can. */
export class StrandCheck {
  nOtherStrand = 0;
  nPalindromic = 0;

  /** Counts a pair of alleles that fits its reference. */
  add({ isStrandFlipped }: AlleleMatch, effect: string, other: string): void {
    if (isStrandFlipped) this.nOtherStrand++;
    else if (isPalindromic(effect, other)) this.nPalindromic++;
  }

  /** Empty unless there is cause to doubt a sign. */
  warnings(source: string, remedy = HARMONISE): string[] {
    if (!this.nOtherStrand || !this.nPalindromic) return [];
    const taken = plural(this.nPalindromic, 'A/T or C/G variant');
    const found = `found ${plural(this.nOtherStrand, 'variant')} on the other strand`;
    return [`${source}: ${found}, yet took ${taken} as written, perhaps with the wrong sign; ${remedy}.`];
  }
}
