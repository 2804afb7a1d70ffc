// Matrices over conditions, as heat maps. Everything is placed in pixels.
import { type Markish, type RenderFunction, type ScaleOptions, rect, text } from '@observablehq/plot';
import type { Matrix } from '@locusmesh/math';
import { renderSvg } from '../figure';
import { SVG_NAMESPACE } from '../markup';
import { NEUTRAL } from '../palette';

export interface WeightedCovariance {
  name: string;
  weight: number;
  matrix: Matrix;
}

interface Panel {
  title: string;
  /** Row by row. NaN is grey. */
  values: Float64Array;
}

interface Square {
  left: number;
  top: number;
  /** The side of a cell. */
  step: number;
}

/** Between 0 and 1. */
const SHADES = 20;
const MOST_PANELS = 12;
const PANELS_IN_ROW = 3;
const LONGEST_LABEL = 26;
const LABEL_SIZE = 10;
const LEAST_SIDE = 250;
/** Room above a panel for its title. */
const GAP = 44;
const LEGEND = { steps: 40, step: 4, width: 70 };

const indices = (count: number): number[] => Array.from({ length: count }, (_, i) => i);
const shortened = (name: string): string =>
  name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 12)}…${name.slice(-11)}` : name;

/** For each shade, a path with a stroke along each run of its cells. NaN has none. */
function strokesByShade(values: Float64Array, order: number, { left, top, step }: Square): Map<number, string> {
  const shades = values.map((value) => Math.round(value * SHADES) / SHADES);
  const paths = new Map<number, string>();
  for (let at = 0, end = 1; at < shades.length; at = end++) {
    if (Number.isNaN(shades[at])) continue;
    while (end % order && shades[end] === shades[at]) end++;
    const stroke = `M${left + step * (at % order)},${top + step * (Math.floor(at / order) + 0.5)}h${step * (end - at)}`;
    paths.set(shades[at], (paths.get(shades[at]) ?? '') + stroke);
  }
  return paths;
}

/** The paths are written here, because one of Plot's own marks would take longer over the cells than most fits. */
function cellMarks(values: Float64Array, order: number, square: Square): RenderFunction {
  return (_index, { color }, _values, _dimensions, { document }) => {
    const group = document.createElementNS(SVG_NAMESPACE, 'g');
    group.setAttribute('stroke-width', `${square.step}`);
    group.setAttribute('shape-rendering', 'crispEdges');
    for (const [shade, strokes] of strokesByShade(values, order, square)) {
      const path = group.appendChild(document.createElementNS(SVG_NAMESPACE, 'path'));
      path.setAttribute('stroke', String(color?.(shade)));
      path.setAttribute('d', strokes);
    }
    return group;
  };
}

function panelMarks({ title, values }: Panel, order: number, square: Square): Markish[] {
  const { left, top, step } = square;
  const side = step * order;
  return [
    rect([0], { x1: left, x2: left + side, y1: top, y2: top + side, fill: NEUTRAL, stroke: NEUTRAL }),
    cellMarks(values, order, square),
    text([title], { x: left, y: top - 6, textAnchor: 'start', lineAnchor: 'bottom' }),
  ];
}

function legend(left: number, low: number): Markish[] {
  const valueAt = (step: number): number => 1 - ((1 - low) * step) / LEGEND.steps;
  const y = (step: number): number => GAP + LEGEND.step * step;
  const steps = indices(LEGEND.steps + 1);
  const ticks = steps.filter((step) => step % (LEGEND.steps / 4) === 0);
  return [
    rect(steps, { x1: left, x2: left + 14, y1: y, y2: (step: number) => y(step + 1), fill: valueAt }),
    text(ticks, { x: left + 20, y, dy: 2, text: valueAt, textAnchor: 'start' }),
  ];
}

function heatMaps(
  ariaLabel: string,
  conditions: readonly string[],
  panels: Panel[],
  { scheme, low }: { scheme: ScaleOptions['scheme']; low: number },
): string {
  const order = conditions.length;
  const names = conditions.map(shortened);
  const margin = 16 + 6 * Math.max(...names.map((name) => name.length));
  const step = Math.max(LABEL_SIZE, Math.ceil(LEAST_SIDE / order));
  const pitch = step * order + GAP;
  const across = Math.min(PANELS_IN_ROW, panels.length);
  const label = { fontSize: LABEL_SIZE, textAnchor: 'end' } as const;
  const marks = panels.map((panel, k) => {
    const [left, top] = [margin + pitch * (k % across), GAP + pitch * Math.floor(k / across)];
    const along = (start: number): number[] => names.map((_, i) => start + step * (i + 0.5));
    const [isLeftmost, isLowest] = [k % across === 0, k + across >= panels.length];
    return [
      panelMarks(panel, order, { left, top, step }),
      isLeftmost ? text(names, { ...label, x: left - 5, y: along(top) }) : null,
      isLowest ? text(names, { ...label, x: along(left), y: top + step * order + 5, rotate: -90 }) : null,
    ];
  });
  const right = margin + pitch * across - GAP;
  const [width, height] = [right + LEGEND.width, pitch * Math.ceil(panels.length / across) + margin];
  return renderSvg({
    ariaLabel,
    width,
    height,
    x: { domain: [0, width], range: [0, width], axis: null },
    y: { domain: [0, height], range: [0, height], axis: null },
    color: { type: 'linear', scheme, domain: [low, 1] },
    marks: [marks, legend(right + 14, low)],
  });
}

/** The heaviest components of a mixture, each relative to its largest variance. */
export function covarianceHeatMaps(conditions: readonly string[], components: readonly WeightedCovariance[]): string {
  const shown = [...components].sort((a, b) => b.weight - a.weight).slice(0, MOST_PANELS);
  const panels = shown.map(({ name, weight, matrix }) => {
    const largest = Math.max(...conditions.map((_, i) => matrix.data[i * matrix.rows + i]));
    const title = `${shortened(name)}\nweight ${weight.toFixed(3)}, largest variance ${Number(largest.toPrecision(3))}`;
    return { title, values: matrix.data.map((value) => value / (largest || 1)) };
  });
  return heatMaps('Covariances, each over its largest variance', conditions, panels, { scheme: 'BuRd', low: -1 });
}

/** For each pair of conditions, the share of significant effects that they have in common. */
export function sharingHeatMap(conditions: readonly string[], { data }: Matrix): string {
  const title = 'Share of significant effects in common';
  return heatMaps(title, conditions, [{ title, values: data }], { scheme: 'YlGnBu', low: 0 });
}
