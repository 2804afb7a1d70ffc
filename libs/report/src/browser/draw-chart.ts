import * as Plot from '@observablehq/plot';
import { CENTRED } from '../labels';
import { INK, MUTED, RED } from '../palette';
import { FONT, svg, widthOfText } from './dom';
import { type Box, placeLabels } from './labels';
import type { Heading, Series } from './legend';
import type { Interval } from './viewport';

export interface Point {
  x: number;
  y: number;
  series: Series;
  /** What hovering shows. */
  tip: () => string[];
  radius?: number;
  /** Overrides the series' shape. */
  symbol?: Plot.SymbolName;
  label?: string;
  /** A gene's bar. */
  extent?: Interval;
  /** Where a click leads. */
  href?: string;
}

export interface Threshold {
  y: number;
  label: string;
  colour?: string;
}

export interface Chart {
  title: string;
  note: string;
  caption?: string;
  height: number;
  x: { label: string; ticks?: Map<number, string> };
  /** A domain that reaches below zero is a mirror, whose two halves are named by `halves`. */
  y: { label: string; domain: Interval; halves?: [up: string, down: string] };
  /** Later points are drawn over earlier ones. */
  points: Point[];
  legend: Series[];
  thresholds?: Threshold[];
  links?: { from: Pick<Point, 'x' | 'y'>; to: Pick<Point, 'x' | 'y'>; series: Series }[];
}

export interface Drawn {
  element: SVGSVGElement;
  /** The points in view, where they are in the picture. */
  placed: { point: Point; x: number; y: number }[];
  frame: Box;
}

const POINT_RADIUS = 2.6;
/** The thresholds' labels stand in the right margin, where they hide no point. A phone has no room for that. */
const MARGIN = { left: 52, right: 64, narrowRight: 6, bottom: 40 };
const NARROW = 560;
const INSET = { usual: 8, belowMirror: 20 };

function linear([low, high]: Interval, [from, to]: Interval): (value: number) => number {
  return (value) => from + ((value - low) / (high - low)) * (to - from);
}

/** Of plain points of one series that fall within two pixels of each other, one stands for all. */
function thin(placed: Drawn['placed']): Point[] {
  const taken = new Map<Series, Set<number>>();
  return placed.flatMap(({ point, x, y }) => {
    if (point.radius) return point;
    const cells = taken.get(point.series) ?? new Set();
    const count = cells.size;
    taken.set(point.series, cells.add((x >> 1) * 4096 + (y >> 1)));
    return cells.size > count ? point : [];
  });
}

function pointMarks(points: Point[]): Plot.Markish {
  const place = { x: (point: Point) => point.x, y: (point: Point) => point.y };
  const fill = ({ series }: Point): string => series.colour ?? 'white';
  const symbol = (point: Point): Plot.SymbolName => point.symbol ?? point.series.symbol ?? 'circle';
  const [plain, marked] = [points.filter(({ radius }) => !radius), points.filter(({ radius }) => radius)];
  const bars = marked.filter(({ extent }) => extent);
  return [
    Plot.dot(plain, { ...place, fill, symbol, r: POINT_RADIUS }),
    Plot.ruleY(bars, {
      y: place.y,
      x1: ({ extent }: Point) => extent?.[0],
      x2: ({ extent }: Point) => extent?.[1],
      stroke: ({ series }: Point) => series.colour ?? INK,
      strokeWidth: 3,
    }),
    Plot.dot(marked, {
      ...place,
      fill,
      symbol,
      r: ({ radius }: Point) => radius,
      stroke: INK,
      strokeWidth: 0.7,
      sort: null,
    }),
  ];
}

export function drawChart(chart: Chart, view: Interval, width: number, head: Heading, hidden: Set<Series>): Drawn {
  const { domain, halves } = chart.y;
  const height = chart.height + head.height;
  const frame = {
    left: MARGIN.left,
    right: width - (width < NARROW ? MARGIN.narrowRight : MARGIN.right),
    top: head.height + 6,
    bottom: height - MARGIN.bottom,
  };
  const [inset, insetBottom] = [INSET.usual, halves ? INSET.belowMirror : INSET.usual];
  const toX = linear(view, [frame.left + inset, frame.right - inset]);
  const toY = linear(domain, [frame.bottom - insetBottom, frame.top + inset]);
  const isInView = ({ x, extent = [x, x], series }: Point): boolean =>
    extent[1] >= view[0] && extent[0] <= view[1] && !hidden.has(series);
  const placed = chart.points.filter(isInView).map((point) => ({ point, x: toX(point.x), y: toY(point.y) }));
  const thresholds = chart.thresholds ?? [];
  const links = (chart.links ?? []).filter(({ series }) => !hidden.has(series));
  type Link = (typeof links)[number];

  const element = Plot.plot({
    width,
    height,
    marginTop: frame.top,
    marginLeft: MARGIN.left,
    marginRight: width - frame.right,
    marginBottom: MARGIN.bottom,
    inset,
    insetBottom,
    clip: true,
    ariaLabel: chart.title,
    style: `font: ${FONT}; background: white; color: ${INK}`,
    color: { type: 'identity' },
    r: { type: 'identity' },
    x: { domain: view },
    y: { domain },
    marks: [
      Plot.axisX(spacedTicks(chart.x.ticks, view, toX), {
        label: chart.x.label,
        ...CENTRED,
        clip: null,
        tickFormat: chart.x.ticks && ((x: number) => chart.x.ticks?.get(x)),
      }),
      Plot.axisY({
        label: chart.y.label,
        ...CENTRED,
        clip: null,
        tickSpacing: 45,
        tickFormat: (y: number) => `${Math.abs(y)}`,
      }),
      Plot.frame({ stroke: '#bdc1c6', clip: null, inset: 0 }),
      halves && Plot.ruleY([0], { stroke: 'black' }),
      Plot.link(links, {
        x1: ({ from }: Link) => from.x,
        y1: ({ from }: Link) => from.y,
        x2: ({ to }: Link) => to.x,
        y2: ({ to }: Link) => to.y,
        stroke: ({ series }: Link) => series.colour ?? INK,
        strokeWidth: 0.9,
        strokeOpacity: 0.7,
      }),
      thresholds.map(({ y, colour = RED }) => Plot.ruleY([y], { stroke: colour, strokeDasharray: '5 4' })),
      pointMarks(thin(placed)),
      halves?.map((name, i) =>
        Plot.text([name], {
          frameAnchor: i ? 'bottom-left' : 'top-left',
          dx: 6,
          dy: i ? -6 : 6,
          fill: MUTED,
          fontStyle: 'italic',
        }),
      ),
    ],
  }) as SVGSVGElement;

  element.append(labelPoints(placed, frame, halves ?? []), ...labelThresholds(thresholds, toY, width), head.element);
  return { element, placed, frame };
}

/** The last points choose first. Labels keep off the marked points and the names of a mirror's halves. */
function labelPoints(placed: Drawn['placed'], frame: Box, halves: string[]): SVGGElement {
  const marked = placed.filter(({ point, x }) => point.radius && x >= frame.left && x <= frame.right).reverse();
  const labels = marked.map(({ point, x, y }) => ({
    text: point.label,
    x,
    y,
    radius: (point.radius ?? 0) + 1,
    prefersBelow: point.y < 0,
  }));
  const corners = halves.map((name, i) => {
    const top = i ? frame.bottom - 20 : frame.top;
    return { left: frame.left, right: frame.left + widthOfText(name) + 10, top, bottom: top + 20 };
  });
  return placeLabels(labels, frame, corners);
}

function labelThresholds(thresholds: Threshold[], toY: (y: number) => number, width: number): SVGTextElement[] {
  let free = 0;
  return thresholds
    .toSorted((a, b) => b.y - a.y)
    .map(({ y, label }) => {
      free = Math.max(free + 13, toY(y) + (width < NARROW ? -3 : 4));
      const place =
        width < NARROW
          ? { x: width - 9, 'text-anchor': 'end' }
          : { x: width - MARGIN.right + 5, 'text-anchor': 'start' };
      return svg('text', { ...place, y: free, fill: MUTED }, label);
    });
}

/** The given ticks that are in view, without those that would touch the one before. */
function spacedTicks(
  ticks: Map<number, string> | undefined,
  view: Interval,
  toX: (x: number) => number,
): number[] | undefined {
  let free = -Infinity;
  return (
    ticks &&
    [...ticks].flatMap(([x, name]) => {
      const half = widthOfText(name) / 2 + 2;
      if (x < view[0] || x > view[1] || toX(x) - half < free) return [];
      free = toX(x) + half;
      return x;
    })
  );
}
