import { dot, line, text } from '@observablehq/plot';
import { maximum } from '@locusmesh/math';
import { renderSvg, thinPoints } from '../figure';
import { CENTRED } from '../labels';
import { NEUTRAL, PALETTE } from '../palette';

export interface LdCheckPlot {
  ids: readonly string[];
  z: Float64Array;
  condMean: Float64Array;
  flagged: readonly number[];
}

const LABELLED = 10;

/** Each z-score against what the others predict. A flipped allele lies across the diagonal. */
export function ldCheckPlot({ ids, z, condMean, flagged }: LdCheckPlot): string {
  const reach = 1.1 * Math.max(1, maximum(z.map(Math.abs)), maximum(condMean.map(Math.abs)));
  const axis = { domain: [-reach, reach], ...CENTRED, grid: true } as const;
  const place = { x: (j: number) => condMean[j], y: (j: number) => z[j] };
  const name = (j: number): string => ids[j];
  return renderSvg({
    ariaLabel: 'Observed against expected z-scores',
    width: 520,
    height: 500,
    x: { ...axis, label: 'Expected z-score, given the others and the LD' },
    y: { ...axis, label: 'Observed z-score' },
    marks: [
      line([-reach, reach], { x: (end: number) => end, y: (end: number) => end, stroke: NEUTRAL }),
      dot(thinPoints(condMean, z, 200, 200), { ...place, r: 2.5, fill: PALETTE[0], fillOpacity: 0.6 }),
      dot(flagged, { ...place, r: 4.5, fill: PALETTE[1], title: name }),
      text(flagged.slice(0, LABELLED), { ...place, text: name, dy: -12, fill: PALETTE[1] }),
    ],
  });
}
