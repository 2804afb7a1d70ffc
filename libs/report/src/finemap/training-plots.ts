import { dot, line, ruleX, ruleY } from '@observablehq/plot';
import { renderSvg, thinPoints } from '../figure';
import { CENTRED } from '../labels';
import { NEUTRAL, PALETTE, RED } from '../palette';

/** A probability for each variant, as stems. The marked variants are red. */
export function stemPlot(label: string, values: Float64Array, marked: readonly number[]): string {
  const stems = (
    indices: readonly number[],
    colour: string,
    radius: number,
  ): [ReturnType<typeof ruleX>, ReturnType<typeof dot>] => [
    ruleX(indices, { x: (j: number) => j, y1: 0, y2: (j: number) => values[j], stroke: colour }),
    dot(indices, { x: (j: number) => j, y: (j: number) => values[j], r: radius, fill: colour }),
  ];
  const shown = thinPoints(
    values.map((_, j) => j),
    values,
  );
  return renderSvg({
    ariaLabel: label,
    x: { ...CENTRED, label: 'Variant index', inset: 8 },
    y: { ...CENTRED, label, domain: [0, 1], insetBottom: 6, grid: true },
    marks: [ruleY([0], { stroke: NEUTRAL }), stems(shown, PALETTE[0], 2), stems(marked, RED, 4)],
  });
}

export function lossPlot(label: string, losses: Float64Array): string {
  const steps = thinPoints(
    losses.map((_, step) => step),
    losses,
    640,
    40,
  );
  return renderSvg({
    ariaLabel: label,
    marginLeft: 68,
    x: { ...CENTRED, label: 'Step' },
    y: { ...CENTRED, label, grid: true, nice: true },
    marks: [
      line(steps, {
        x: (step: number) => step,
        y: (step: number) => losses[step],
        stroke: PALETTE[0],
        strokeWidth: 0.75,
      }),
    ],
  });
}
