/** Frequencies come from text and from 1 − f, so one that equals a limit may miss it in the last bit. */
export const FREQUENCY_SLACK = 1e-12;
const AGREEING_Z = 1e-6;
/** The median of χ² on one degree of freedom. */
export const NULL_MEDIAN_CHI_SQUARE = 0.4549364;

export const minorFrequency = (frequency: number): number => Math.min(frequency, 1 - frequency);

/**
 * For an A/T or C/G variant: 1 if the study's effect allele is the counted one, and −1 if it is the other.
 * Undefined where either frequency is unknown, or too near 0.5 to tell.
 */
export function signByFrequency(studyEaf: number, countedFrequency: number, largestMaf: number): 1 | -1 | undefined {
  const isTelling = (frequency: number): boolean =>
    frequency !== 0.5 && minorFrequency(frequency) <= largestMaf + FREQUENCY_SLACK;
  if (!isTelling(studyEaf) || !isTelling(countedFrequency)) return undefined;
  return studyEaf < 0.5 === countedFrequency < 0.5 ? 1 : -1;
}

/** Of rows that end at one variant, the first stays if their z agree, and none does otherwise. */
export class Repeats {
  /** For each variant, the first of its rows, or −1. */
  private readonly first: Int32Array;
  private readonly conflicts = new Set<number>();

  constructor(
    variantCount: number,
    private readonly zOf: (row: number) => number,
  ) {
    this.first = new Int32Array(variantCount).fill(-1);
  }

  add(row: number, variant: number): void {
    const first = this.first[variant];
    if (first < 0) this.first[variant] = row;
    else if (Math.abs(this.zOf(row) - this.zOf(first)) > AGREEING_Z) this.conflicts.add(variant);
  }

  /** Valid once every row has been added. */
  faultOf(row: number, variant: number): 'duplicate' | 'conflicting_duplicate' | undefined {
    if (this.conflicts.has(variant)) return 'conflicting_duplicate';
    return this.first[variant] === row ? undefined : 'duplicate';
  }

  /** The rows that stay, in the variants' order. */
  keptRows(): Int32Array {
    const rows = this.first.slice();
    for (const variant of this.conflicts) rows[variant] = -1;
    let count = 0;
    for (let variant = 0; variant < rows.length; variant++) if (rows[variant] >= 0) rows[count++] = rows[variant];
    return rows.subarray(0, count);
  }
}
