import { dot, line, ruleX, text } from '@observablehq/plot';
import { renderSvg } from '../figure';
import { CENTRED } from '../labels';
import { NEUTRAL, PALETTE } from '../palette';

interface ReliabilityCurve {
  /** Empty for a curve that needs no legend. */
  name: string;
  points: { nominal: number; observed: number; lower: number; upper: number }[];
}

/** Stated probabilities against how often they came true. Honest ones lie on the diagonal. */
export function reliabilityPlot(method: string, labels: { x: string; y: string }, curves: ReliabilityCurve[]): string {
  const title = `Reliability of ${method}, with 95% intervals`;
  const axis = { domain: [0, 1], ...CENTRED, inset: 6, grid: true } as const;
  return renderSvg({
    ariaLabel: title,
    width: 460,
    height: 460,
    marginTop: 40,
    x: { ...axis, label: labels.x },
    y: { ...axis, label: labels.y },
    marks: [
      text([title], { frameAnchor: 'top-left', dy: -26, fontSize: 14, fontWeight: 'bold' }),
      line([0, 1], { x: (end: number) => end, y: (end: number) => end, stroke: NEUTRAL, strokeDasharray: '4 4' }),
      curves.map(({ name, points }, i) => [
        ruleX(points, { x: 'nominal', y1: 'lower', y2: 'upper', stroke: PALETTE[i], strokeOpacity: 0.6 }),
        line(points, { x: 'nominal', y: 'observed', stroke: PALETTE[i] }),
        dot(points, { x: 'nominal', y: 'observed', r: 3.5, fill: PALETTE[i] }),
        text(name ? [`● ${name}`] : [], { frameAnchor: 'top-left', dx: 12, dy: 12 + 18 * i, fill: PALETTE[i] }),
      ]),
    ],
  });
}
