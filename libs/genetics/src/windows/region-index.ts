/** A named stretch of a chromosome that holds the positions start ≤ position < stop, counted from 1. */
export interface Locus {
  name: string;
  chrom: string;
  start: number;
  stop: number;
}

export const locusName = ({ chrom, start, stop }: Omit<Locus, 'name'>): string => `${chrom}_${start}_${stop}`;

/** Finds the loci that hold a position. They may overlap. */
export class RegionIndex<L extends Locus> {
  /** By rising start, each with the furthest stop so far. */
  private readonly byChromosome = new Map<string, { locus: L; reach: number }[]>();

  constructor(loci: L[]) {
    for (const locus of loci.toSorted((a, b) => a.start - b.start)) {
      const entries = this.byChromosome.get(locus.chrom) ?? [];
      entries.push({ locus, reach: Math.max(locus.stop, entries.at(-1)?.reach ?? 0) });
      this.byChromosome.set(locus.chrom, entries);
    }
  }

  forEachAt(chrom: string, pos: number, visit: (locus: L) => void): void {
    const entries = this.byChromosome.get(chrom) ?? [];
    let low = 0;
    for (let high = entries.length; low < high;) {
      const middle = (low + high) >> 1;
      if (entries[middle].locus.start <= pos) low = middle + 1;
      else high = middle;
    }
    for (let i = low - 1; i >= 0 && entries[i].reach > pos; i--)
      if (entries[i].locus.stop > pos) visit(entries[i].locus);
  }
}
