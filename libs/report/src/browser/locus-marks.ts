// What the charts of a locus share: its genes and variants as points, and their colours.
import { CORRELATION_BINS, binOf } from '../explorer/correlation-bins';
import type { LocusCore, LocusGene, Report } from '../explorer/data';
import { formatFixed, formatP } from '../explorer/format';
import type { Point, Threshold } from './draw-chart';
import type { Series } from './legend';
import { type Interval, Viewport } from './viewport';

/** A locus as it is being looked at. */
export interface Scene<Locus extends LocusCore = LocusCore, R extends Report = Report> {
  report: R;
  locus: Locus;
  isConditional: boolean;
}

export const MEGABASE = 1e6;
export const POSITION_AXIS = { label: 'Position (Mb)' };
export const STRENGTH = '−log₁₀ p';
const GENE_RADIUS = 5;
export const UNKNOWN: Series = { name: 'not known' };
/** A study's own colours for the same bins. They darken with the correlation, so they need no sense of hue. */
const SEQUENTIAL = ['#c9cdd1', '#fdc527', '#f07f4f', '#c13b82', '#3b049a'];

const BINS = {
  twas: CORRELATION_BINS.map(({ label, colour, symbol }): Series => ({ name: label, colour, symbol })),
  study: CORRELATION_BINS.map(({ label, symbol }, bin): Series => ({ name: label, colour: SEQUENTIAL[bin], symbol })),
};

export const correlationLegend = ({ report }: Scene): Series[] => [...BINS[report.kind], UNKNOWN];
export const correlationSeries = ({ report }: Scene, correlation: number | null): Series =>
  BINS[report.kind][binOf(correlation)] ?? UNKNOWN;

export const strengthOf = ({ isConditional }: Scene, gene: LocusGene): number | null =>
  isConditional ? (gene.conditional ?? gene.strength) : gene.strength;

export function captionOf({ chrom, start, stop, trait }: LocusCore): string {
  return `chr ${chrom}: ${start.toLocaleString('en')}–${stop.toLocaleString('en')}${trait && ` · ${trait}`}`;
}

export const wholeWindow = ({ start, stop }: LocusCore): Viewport => new Viewport([start / MEGABASE, stop / MEGABASE]);

export const thresholdAt = (strength: number, side = 1): Threshold => ({
  y: side * strength,
  label: formatP(strength, 3),
});

/** 25% past the highest and 15% past the lowest, which leaves room for labels. */
export function mirrorDomain(heights: { y: number }[]): Interval {
  const [low, high] = heights.reduce(([least, most], { y }) => [Math.min(least, y), Math.max(most, y)], [0, 1]);
  return [1.15 * low, 1.25 * high];
}

/** Nothing for a gene without a p-value. Below the axis if `side` is −1. */
export function genePoint(
  gene: LocusGene,
  strength: number | null | undefined,
  series: Series,
  side = 1,
  facts: string[] = [],
): Point[] {
  if (strength === null || strength === undefined) return [];
  const extent: Interval = [gene.start / MEGABASE, gene.stop / MEGABASE];
  const tip = (): string[] => [gene.label, `${STRENGTH} ${strength.toFixed(3)}`, ...facts];
  return [
    {
      x: (extent[0] + extent[1]) / 2,
      y: side * strength,
      series,
      extent,
      label: gene.label,
      symbol: 'square',
      radius: GENE_RADIUS,
      tip,
    },
  ];
}

export function variantTip({ chrom, variants }: LocusCore, j: number): string[] {
  const ld = variants.ld[j] === null ? [] : [`LD ${formatFixed(variants.ld[j], 3)}`];
  return [
    variants.id[j],
    `${chrom}:${variants.pos[j].toLocaleString('en')}`,
    `${STRENGTH} ${formatFixed(variants.strength[j], 3)}`,
    ...ld,
  ];
}

export function variantPoint(locus: LocusCore, j: number, series: Series, side = 1): Point {
  return {
    x: locus.variants.pos[j] / MEGABASE,
    y: side * (locus.variants.strength[j] ?? 0),
    series,
    tip: () => variantTip(locus, j),
  };
}

/** The weakest first, so that the strongest is on top and labelled first. */
export const byHeight = (points: Point[]): Point[] => points.toSorted((a, b) => Math.abs(a.y) - Math.abs(b.y));
