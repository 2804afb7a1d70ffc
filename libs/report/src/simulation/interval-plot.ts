import { dot, ruleY, text, tickX } from '@observablehq/plot';
import { renderSvg } from '../figure';
import { CENTRED, shortened } from '../labels';
import { PALETTE } from '../palette';

export interface IntervalRow {
  name: string;
  share: number;
  lower: number;
  upper: number;
  /** The level to compare it with, or NaN. */
  reference: number;
}

const ROW_HEIGHT = 22;
const LETTER_WIDTH = 6.6;
const LONGEST_NAME = 90;

/** Shares with their intervals, one on each row. */
export function intervalPlot(title: string, axisLabel: string, rows: IntervalRow[]): string {
  const names = rows.map(({ name }) => shortened(name, LONGEST_NAME));
  const marginLeft = 20 + LETTER_WIDTH * names.reduce((most, name) => Math.max(most, name.length), 0);
  const y = (_: IntervalRow, row: number): number => row;
  return renderSvg({
    ariaLabel: title,
    width: Math.round(marginLeft + 480),
    height: 84 + ROW_HEIGHT * rows.length,
    marginTop: 40,
    marginLeft,
    x: { label: axisLabel, ...CENTRED, domain: [0, 1], inset: 8, grid: true },
    y: { type: 'band', domain: [...rows.keys()], label: null, tickSize: 0, tickFormat: (row: number) => names[row] },
    marks: [
      text([title], { frameAnchor: 'top-left', dy: -26, fontSize: 14, fontWeight: 'bold' }),
      tickX(rows, { x: 'reference', y, stroke: PALETTE[1], strokeWidth: 1.5 }),
      ruleY(rows, { x1: 'lower', x2: 'upper', y, stroke: PALETTE[0], strokeWidth: 2 }),
      dot(rows, { x: 'share', y, r: 3.5, fill: PALETTE[0] }),
    ],
  });
}
