import { badFile, quote } from '@locusmesh/errors';
import { readLoci } from '@locusmesh/formats/loci';
import { compareChromosomes } from '@locusmesh/genetics';
import type { Locus } from '@locusmesh/genetics/windows';

/** It holds `start` and ends before `stop`. */
export type Region = Locus;

/** The first and last of some neighbouring regions. */
export type Span = [first: number, last: number];

/** The first of `count` places at which `isPast` holds, given that it then holds for the rest. */
export function firstWhere(count: number, isPast: (place: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isPast(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Regions that do not overlap, numbered in the genome's order. */
export class Partition {
  private lastFound = 0;

  private constructor(
    readonly path: string,
    readonly regions: Region[],
  ) {}

  static async read(path: string): Promise<Partition> {
    const regions = (await readLoci(path)).sort((a, b) => compareChromosomes(a.chrom, b.chrom) || a.start - b.start);
    const clash = regions.findIndex(
      ({ chrom, start }, i) => regions[i - 1]?.chrom === chrom && regions[i - 1].stop > start,
    );
    if (clash < 0) return new Partition(path, regions);
    const cause = `${quote(regions[clash - 1].name)} and ${quote(regions[clash].name)} overlap, but cTWAS needs each variant in one region.`;
    throw badFile('BAD_REGION', { path }, cause);
  }

  /** The region that holds a position, or −1. */
  find(chrom: string, pos: number): number {
    const last = this.regions[this.lastFound];
    if (last.chrom === chrom && pos >= last.start && pos < last.stop) return this.lastFound;
    const span = this.touching(chrom, pos, pos);
    return span ? (this.lastFound = span[0]) : -1;
  }

  /** The regions that hold any position from `from` to `to`. */
  touching(chrom: string, from: number, to: number): Span | undefined {
    const { regions } = this;
    const order = (i: number): number => (regions[i].chrom === chrom ? 0 : compareChromosomes(regions[i].chrom, chrom));
    const first = firstWhere(regions.length, (i) => (order(i) || regions[i].stop - from) > 0);
    const after = firstWhere(regions.length, (i) => (order(i) || regions[i].start - to) > 0);
    return after > first ? [first, after - 1] : undefined;
  }

  /** Joins spans that share a region, in chains; with `joinsNeighbours`, also where one ends as the next starts. */
  join(spans: Span[], joinsNeighbours: boolean): Span[] {
    const joined: Span[] = [];
    for (const [first, last] of spans.toSorted((a, b) => a[0] - b[0])) {
      const previous = joined.at(-1);
      const before = previous && this.regions[previous[1]];
      const touches = before?.chrom === this.regions[first].chrom && before.stop === this.regions[first].start;
      if (previous && (first <= previous[1] || (joinsNeighbours && touches))) previous[1] = Math.max(previous[1], last);
      else joined.push([first, last]);
    }
    return joined;
  }

  /** A span as one region, named `chrom_start_stop`. */
  merged([first, last]: Span): Region {
    const [{ chrom, start }, { stop }] = [this.regions[first], this.regions[last]];
    return { name: `${chrom}_${start}_${stop}`, chrom, start, stop };
  }
}

export const regionsOf = ([first, last]: Span): number[] =>
  Array.from({ length: last - first + 1 }, (_, i) => first + i);
