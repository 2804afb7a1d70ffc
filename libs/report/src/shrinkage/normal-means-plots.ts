import { dot, line } from '@observablehq/plot';
import { renderSvg, thinPoints } from '../figure';
import { CENTRED } from '../labels';
import { NEUTRAL, PALETTE } from '../palette';

const MOST_BLOCKS = 2000;
const AXIS = { ...CENTRED, grid: true } as const;

/** From each block of rows, the first, the lowest and the highest: the bulk and the tails of millions, cheaply. */
function sampledRows(values: Float64Array): number[] {
  const size = Math.ceil(values.length / MOST_BLOCKS);
  const rows = new Set<number>();
  for (let start = 0; start < values.length; start += size) {
    let [lowest, highest] = [start, start];
    for (let i = start + 1; i < Math.min(values.length, start + size); i++) {
      if (!(values[lowest] <= values[i] || Number.isNaN(values[i]))) lowest = i;
      if (!(values[highest] >= values[i] || Number.isNaN(values[i]))) highest = i;
    }
    rows.add(start).add(lowest).add(highest);
  }
  return [...rows].filter((i) => Number.isFinite(values[i]));
}

/** Each posterior mean against its estimate. The further from the diagonal, the more it was shrunk. */
export function shrinkagePlot(before: Float64Array, after: Float64Array): string {
  const rows = sampledRows(before);
  const [x, y] = [before, after].map((values) => rows.map((i) => values[i]));
  const ends = [Math.min(...x), Math.max(...x)];
  return renderSvg({
    ariaLabel: 'Estimates before and after shrinkage',
    width: 520,
    height: 500,
    marginLeft: 68,
    x: { ...AXIS, label: 'Estimate', nice: true },
    y: { ...AXIS, label: 'Posterior mean', nice: true },
    marks: [
      line(ends, { x: (end: number) => end, y: (end: number) => end, stroke: NEUTRAL }),
      dot(thinPoints(x, y, 160, 160), {
        x: (i: number) => x[i],
        y: (i: number) => y[i],
        r: 2,
        fill: PALETTE[0],
        fillOpacity: 0.6,
      }),
    ],
  });
}

/** A prior's distribution function, in which an atom is a step. */
export function priorPlot(curve: { value: number; probability: number }[]): string {
  return renderSvg({
    ariaLabel: 'The fitted prior',
    x: { ...AXIS, label: 'Effect' },
    y: { ...AXIS, label: 'Cumulative prior probability', domain: [0, 1] },
    marks: [line(curve, { x: 'value', y: 'probability', stroke: PALETTE[0], strokeWidth: 2 })],
  });
}
