import { barY, ruleY, text } from '@observablehq/plot';
import type { Matrix } from '@locusmesh/math';
import { renderSvg } from '../figure';
import { shortened } from '../labels';
import { NEUTRAL, PALETTE } from '../palette';

export interface FactorPlot {
  columnNames: readonly string[];
  /** A row for each of the data's columns, and a column for each factor. */
  factors: Matrix;
  pve: readonly number[];
}

const [MOST_FACTORS, MOST_BARS, LONGEST_NAME] = [20, 80, 28];
const PANEL_HEIGHT = 76;

/** A row of bars for each of the first factors. Of many columns, it shows those that weigh most in any of them. */
export function factorPlot({ columnNames, factors, pve }: FactorPlot): string {
  const shown = [...pve.keys()].slice(0, MOST_FACTORS);
  const valueOf = (j: number, k: number): number => factors.data[j * factors.columns + k];
  const weights = columnNames.map((_, j) => Math.max(...shown.map((k) => Math.abs(valueOf(j, k)))));
  const heaviest = [...weights.keys()].sort((i, j) => weights[j] - weights[i]).slice(0, MOST_BARS);
  const columns = heaviest.sort((i, j) => i - j);
  const bars = shown.flatMap((k) => columns.map((j) => ({ k, j, value: valueOf(j, k) })));
  const marginBottom = 36 + 6 * Math.max(...columns.map((j) => shortened(columnNames[j], LONGEST_NAME).length));
  const label =
    columns.length < columnNames.length ? `The ${columns.length} heaviest of ${columnNames.length} columns` : null;
  return renderSvg({
    ariaLabel: 'The factors',
    width: Math.max(420, 184 + 14 * columns.length),
    height: 30 + PANEL_HEIGHT * shown.length + marginBottom,
    marginRight: 124,
    marginBottom,
    x: { type: 'band', label, tickRotate: -90, tickFormat: (j: number) => shortened(columnNames[j], LONGEST_NAME) },
    y: { label: null, ticks: 3, grid: true },
    fy: { axis: null, padding: 0.2 },
    marks: [
      barY(bars, { x: 'j', y: 'value', fy: 'k', fill: ({ value }: { value: number }) => PALETTE[Number(value < 0)] }),
      ruleY([0], { stroke: NEUTRAL }),
      text(shown, {
        fy: (k: number) => k,
        text: (k: number) => `Factor ${k + 1}\n${(100 * pve[k]).toPrecision(2)}% of variance`,
        frameAnchor: 'right',
        textAnchor: 'start',
        dx: 6,
      }),
    ],
  });
}
