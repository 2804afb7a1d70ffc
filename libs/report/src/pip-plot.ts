import { dot, ruleY, text } from '@observablehq/plot';
import { renderSvg, thinPoints } from './figure';
import { CENTRED } from './labels';
import { NEUTRAL, PALETTE } from './palette';

export interface PipPlot {
  ids: readonly string[];
  pip: ArrayLike<number>;
  /** Base pairs. Without them, variants are drawn in their order. */
  positions?: ArrayLike<number>;
  /** What the first variant is numbered, without positions. Default: 1. */
  firstIndex?: number;
  /** Each credible set's members, by index. */
  sets: { name: string; members: readonly number[] }[];
}

const LEGEND_ROWS = 16;

/** Posterior inclusion probabilities along a locus, coloured by credible set. */
export function pipPlot({ ids, pip, positions, sets, firstIndex = 1 }: PipPlot): string {
  const x = Float64Array.from(ids, (_, j) => (positions ? positions[j] / 1e6 : j + firstIndex));
  const place = { x: (j: number) => x[j], y: (j: number) => pip[j] };
  const colourOf = (set: number): string => PALETTE[set % PALETTE.length];
  const leadOf = (members: readonly number[]): number => members.reduce((best, j) => (pip[j] > pip[best] ? j : best));
  const legend = sets.slice(0, LEGEND_ROWS).map(({ name, members }, set) => {
    const others = members.length > 1 ? ` +${members.length - 1}` : '';
    return text([`● ${name}: ${ids[leadOf(members)]}${others}`], {
      frameAnchor: 'top-right',
      textAnchor: 'start',
      dx: 14,
      dy: 18 * set,
      lineWidth: 15,
      textOverflow: 'ellipsis-middle',
      fill: colourOf(set),
    });
  });
  return renderSvg({
    ariaLabel: 'Posterior inclusion probabilities',
    marginRight: sets.length ? 200 : 24,
    x: { label: positions ? 'Position (Mb)' : 'Variant', ...CENTRED, inset: 8 },
    y: { label: 'PIP', labelArrow: false, domain: [0, 1], insetBottom: 6, grid: true },
    marks: [
      ruleY([0], { stroke: NEUTRAL }),
      dot(thinPoints(x, pip), { ...place, r: 2, fill: NEUTRAL }),
      sets.map(({ members }, set) =>
        dot(members, { ...place, r: 4, fill: colourOf(set), title: (j: number) => ids[j] }),
      ),
      legend,
    ],
  });
}
