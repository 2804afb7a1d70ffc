import { type AlleleMatch, matchAlleles } from '../alleles';

/** The variants that a study is harmonised to. */
export interface ReferenceVariants {
  readonly count: number;
  id(i: number): string;
  chrom(i: number): string;
  pos(i: number): number;
  counted(i: number): string;
  other(i: number): string;
}

/** A study's variant. It may lack its other allele. */
export interface StudyVariant {
  readonly id: string;
  readonly chrom: string;
  readonly pos: number;
  readonly effect: string;
  readonly other: string | undefined;
}

export type MatchFault = 'not_in_panel' | 'allele_mismatch' | 'ambiguous_match';

export interface Fit extends AlleleMatch {
  variant: number;
}

/** The numbers below `count`, filed under a hash. Those with one hash come out in rising order, and then −1. */
class Chains {
  private readonly heads: Int32Array;
  readonly next: Int32Array;

  constructor(count: number, hashOf: (i: number) => number) {
    this.heads = new Int32Array(2 ** Math.ceil(Math.log2(2 * count + 1))).fill(-1);
    this.next = new Int32Array(count);
    for (let i = count - 1; i >= 0; i--) {
      const slot = hashOf(i) & (this.heads.length - 1);
      this.next[i] = this.heads[slot];
      this.heads[slot] = i;
    }
  }

  first(hash: number): number {
    return this.heads[hash & (this.heads.length - 1)];
  }
}

/** FNV-1a */
function hashText(text: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}

/** Near positions get near slots, so that a sorted study reads the table in order. */
const hashPosition = (chrom: string, pos: number): number => (hashText(chrom) + (pos >> 6)) | 0;

/** Finds a study's variants among the reference's. Each of its two indexes is built when first needed. */
export class VariantFinder {
  private positions?: Chains;
  private ids?: Chains;

  constructor(private readonly reference: ReferenceVariants) {}

  /** Undefined where there are none, which for most rows saves making a list. */
  atPosition(chrom: string, pos: number): number[] | undefined {
    const { reference } = this;
    const chains = (this.positions ??= new Chains(reference.count, (i) =>
      hashPosition(reference.chrom(i), reference.pos(i)),
    ));
    let found: number[] | undefined;
    for (let i = chains.first(hashPosition(chrom, pos)); i >= 0; i = chains.next[i]) {
      if (reference.pos(i) === pos && reference.chrom(i) === chrom) found = found ? [...found, i] : [i];
    }
    return found;
  }

  withId(id: string): number[] | undefined {
    const { reference } = this;
    const chains = (this.ids ??= new Chains(reference.count, (i) => hashText(reference.id(i))));
    let found: number[] | undefined;
    for (let i = chains.first(hashText(id)); i >= 0; i = chains.next[i]) {
      if (reference.id(i) === id) (found ??= []).push(i);
    }
    return found;
  }

  /** The candidate whose alleles are the study's. The other strand is tried only if none fits as written. */
  fit(study: StudyVariant, candidates: number[] | undefined, strandFlip: boolean): Fit | MatchFault {
    if (!candidates) return 'not_in_panel';
    let fits = this.fitsAmong(study, candidates, false);
    if (!fits.length && strandFlip && study.other !== undefined) fits = this.fitsAmong(study, candidates, true);
    if (fits.length <= 1) return fits.at(0) ?? 'allele_mismatch';
    const named = fits.filter(({ variant }) => this.reference.id(variant) === study.id);
    return named.length === 1 ? named[0] : 'ambiguous_match';
  }

  private fitsAmong({ effect, other }: StudyVariant, candidates: number[], strandFlip: boolean): Fit[] {
    const fits: Fit[] = [];
    for (const variant of candidates) {
      const counted = this.reference.counted(variant);
      const uncounted = this.reference.other(variant);
      const second = other ?? (effect === counted ? uncounted : counted);
      const match = matchAlleles(effect, second, counted, uncounted, strandFlip);
      if (match) fits.push({ variant, sign: match.sign, isStrandFlipped: match.isStrandFlipped });
    }
    return fits;
  }
}
