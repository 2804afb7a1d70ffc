import { groupBy } from '@locusmesh/math/collections';

/** It holds the variants with start ≤ position < end. */
export interface Annotation {
  chrom: string;
  start: number;
  end: number;
  label: string;
}

export interface VariantPlaces {
  chrom: readonly string[];
  position: ArrayLike<number>;
}

export interface AnnotatedVariants {
  /** The labels that cover enough variants, in sorted order, and how many each covers. */
  labels: string[];
  counts: number[];
  skipped: string[];
  /** The distinct combinations of labels. The first is none. */
  patterns: number[][];
  patternOf: Int32Array;
}

export const LEAST_COVERED = 100;

function firstFrom(sorted: number[], position: ArrayLike<number>, least: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (position[sorted[middle]] < least) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The variants in any of the intervals, each once. */
function coveredBy(
  intervals: Annotation[],
  byChromosome: Map<string, number[]>,
  position: ArrayLike<number>,
): number[] {
  const covered: number[] = [];
  for (const [chrom, ofChromosome] of groupBy(intervals, (interval) => interval.chrom)) {
    const sorted = byChromosome.get(chrom) ?? [];
    let next = 0;
    for (const { start, end } of ofChromosome.sort((a, b) => a.start - b.start)) {
      next = Math.max(next, firstFrom(sorted, position, start));
      while (next < sorted.length && position[sorted[next]] < end) covered.push(sorted[next++]);
    }
  }
  return covered;
}

export function annotate({ chrom, position }: VariantPlaces, annotations: readonly Annotation[]): AnnotatedVariants {
  const byChromosome = groupBy(chrom.keys(), (variant) => chrom[variant]);
  for (const variants of byChromosome.values()) variants.sort((a, b) => position[a] - position[b]);
  const byLabel = groupBy(annotations, ({ label }) => label);
  const annotated: AnnotatedVariants = {
    labels: [],
    counts: [],
    skipped: [],
    patterns: [[]],
    patternOf: new Int32Array(chrom.length),
  };
  const { labels, counts, skipped, patterns, patternOf } = annotated;
  for (const label of [...byLabel.keys()].sort()) {
    const covered = coveredBy(byLabel.get(label) ?? [], byChromosome, position);
    if (covered.length < LEAST_COVERED) {
      skipped.push(label);
      continue;
    }
    const extended = new Map<number, number>();
    for (const variant of covered) {
      const before = patternOf[variant];
      patternOf[variant] = extended.get(before) ?? patterns.push([...patterns[before], labels.length]) - 1;
      extended.set(before, patternOf[variant]);
    }
    labels.push(label);
    counts.push(covered.length);
  }
  return annotated;
}
