import { type Markish, dot, ruleX, ruleY, text } from '@observablehq/plot';
import { renderSvg } from '../figure';
import { CENTRED, shortened } from '../labels';
import { BLUE, NEUTRAL, RED } from '../palette';

export interface PlottedAnnotation {
  label: string;
  weight: number;
  stderr: number;
  plainProportion: number;
  proportion: number;
}

const MOST_ROWS = 20;
const LONGEST_LABEL = 40;
const ROW_HEIGHT = 22;

function rowPlot(axisLabel: string, rows: PlottedAnnotation[], marks: Markish[]): string {
  const shorten = (label: string): string => shortened(label, LONGEST_LABEL);
  const labels = rows.map(({ label }) => label);
  return renderSvg({
    ariaLabel: axisLabel,
    height: 80 + ROW_HEIGHT * Math.max(2, rows.length),
    marginLeft: 24 + 7.5 * Math.max(0, ...labels.map((label) => shorten(label).length)),
    x: { label: axisLabel, ...CENTRED, nice: true, inset: 8 },
    y: { type: 'point', label: null, domain: labels, tickFormat: shorten, grid: true },
    marks,
  });
}

/** The weights that are more than one standard error from zero, with bars of one standard error. */
export function annotationWeightPlot(annotations: readonly PlottedAnnotation[]): string {
  const clear = annotations.filter(({ weight, stderr }) => Math.abs(weight) > stderr);
  const largest = clear.sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight)).slice(0, MOST_ROWS);
  const rows = largest.sort((a, b) => b.weight - a.weight);
  const colour = ({ weight }: PlottedAnnotation): string => (weight > 0 ? RED : BLUE);
  const end = (side: number) => (row: PlottedAnnotation) => row.weight + side * row.stderr;
  return rowPlot('Weight (log enrichment)', rows, [
    ruleX([0], { strokeDasharray: '4 3', stroke: NEUTRAL }),
    ruleY(rows, { y: 'label', x1: end(-1), x2: end(1), stroke: colour, strokeWidth: 2 }),
    dot(rows, { y: 'label', x: 'weight', r: 4, fill: colour }),
    rows.length
      ? undefined
      : text(['No weight is more than one standard error from zero.'], { frameAnchor: 'top', dy: -18 }),
  ]);
}

/** The proportion of QTLs in each annotation, by the posteriors with annotations and, in grey, without. */
export function annotationProportionPlot(annotations: readonly PlottedAnnotation[]): string {
  const rows = annotations.toSorted((a, b) => b.proportion - a.proportion).slice(0, MOST_ROWS);
  const colour = (row: PlottedAnnotation): string => (row.proportion > row.plainProportion ? RED : BLUE);
  return rowPlot('Proportion of QTLs (grey: without annotations)', rows, [
    ruleX([0], { stroke: NEUTRAL }),
    dot(rows, { y: 'label', x: 'plainProportion', r: 4, fill: NEUTRAL }),
    dot(rows, { y: 'label', x: 'proportion', r: 4, fill: colour }),
  ]);
}
