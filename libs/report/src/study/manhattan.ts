import { dot, ruleY } from '@observablehq/plot';
import { compareChromosomes } from '@locusmesh/genetics';
import { maximum } from '@locusmesh/math';
import { NEUTRAL, PALETTE, renderSvg } from '../figure';
import type { Associations } from './results';

const SIZE = { width: 1040, height: 340 };
/** Points that share a cell of this many pixels are drawn once. */
const CELL = 3;

export function manhattanPlot(associations: Associations, pThreshold: number): string {
  const line = -Math.log10(pThreshold);
  const top = 1.04 * Math.max(line, ...associations.map(({ negLog10P }) => maximum(negLog10P.filter(Number.isFinite))));
  let length = 0;
  const chromosomes = associations
    .toSorted((a, b) => compareChromosomes(a.chrom, b.chrom))
    .map((chromosome) => {
      const first = chromosome.pos.reduce((least, pos) => Math.min(least, pos));
      const span = maximum(chromosome.pos) - first + 1;
      length += span;
      return { ...chromosome, offset: length - span - first, middle: length - span / 2 };
    });
  const marks = chromosomes.map(({ pos, negLog10P, offset }, k) => {
    const cells = new Map<number, [number, number]>();
    for (let i = 0; i < pos.length; i++) {
      const [column, row] = [((pos[i] + offset) / length) * SIZE.width, (negLog10P[i] / top) * SIZE.height];
      const cell = Math.floor(column / CELL) * SIZE.height + Math.floor(row / CELL);
      if (!cells.has(cell)) cells.set(cell, [pos[i] + offset, negLog10P[i]]);
    }
    return dot([...cells.values()], { r: 2.2, fill: k % 2 ? PALETTE[5] : PALETTE[0] });
  });
  const names = new Map(chromosomes.map(({ middle, chrom }) => [middle, chrom]));
  return renderSvg({
    ...SIZE,
    ariaLabel: 'Manhattan plot',
    x: {
      label: 'Chromosome',
      labelAnchor: 'center',
      labelArrow: false,
      inset: 6,
      ticks: [...names.keys()],
      tickFormat: (x: number) => names.get(x),
    },
    y: { label: '−log₁₀ p', labelArrow: false, domain: [0, top], insetBottom: 4 },
    marks: [marks, ruleY([line], { stroke: NEUTRAL, strokeDasharray: '4 3' })],
  });
}
