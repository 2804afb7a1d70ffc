// Alleles are upper-case text throughout.

/** How a pair of alleles fits a reference pair. */
export interface AlleleMatch {
  /** −1 if the effect allele is the reference's other one, so that effects must be negated. */
  readonly sign: 1 | -1;
  /** Whether the pair was read as being on the other strand. */
  readonly isStrandFlipped: boolean;
}

const SAME: AlleleMatch = { sign: 1, isStrandFlipped: false };
const SWAPPED: AlleleMatch = { sign: -1, isStrandFlipped: false };
const FLIPPED: AlleleMatch = { sign: 1, isStrandFlipped: true };
const FLIPPED_AND_SWAPPED: AlleleMatch = { sign: -1, isStrandFlipped: true };

/** The base on the other strand. Anything but a single base has none. */
export function complement(allele: string): string | undefined {
  if (allele === 'A') return 'T';
  if (allele === 'C') return 'G';
  if (allele === 'G') return 'C';
  return allele === 'T' ? 'A' : undefined;
}

/** A/T and C/G, whose letters cannot tell the strand. */
export function isPalindromic(first: string, second: string): boolean {
  return complement(first) === second;
}

/**
 * Fits a pair to a reference pair in either order, and failing that, with `strandFlip`, a SNP's complement.
 * A palindromic pair is thus taken as written.
 */
export function matchAlleles(
  effect: string,
  other: string,
  referenceEffect: string,
  referenceOther: string,
  strandFlip = false,
): AlleleMatch | undefined {
  if (effect === referenceEffect && other === referenceOther) return SAME;
  if (effect === referenceOther && other === referenceEffect) return SWAPPED;
  if (!strandFlip) return undefined;
  const flippedEffect = complement(effect);
  const flippedOther = complement(other);
  if (flippedEffect === referenceEffect && flippedOther === referenceOther) return FLIPPED;
  return flippedEffect === referenceOther && flippedOther === referenceEffect ? FLIPPED_AND_SWAPPED : undefined;
}
