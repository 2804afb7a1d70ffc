import { negLog10TwoSidedP } from '@locusmesh/math';
import { shortened } from '../labels';
import { NEUTRAL } from '../palette';
import { escapeMarkup } from '../markup';
import { type Panel, type Scales, colourOf, extentOf, label, stackedPanels } from './panels';

interface PlottedGene {
  name: string;
  group: number;
  position: number;
  z: number;
  pip: number;
}

export interface CtwasLocusPlot {
  title: string;
  chrom: string;
  groups: string[];
  genes: PlottedGene[];
  variants: { positions: ArrayLike<number>; z: ArrayLike<number>; pip: ArrayLike<number> };
}

const MOST_LABELS = 5;
const LETTER_WIDTH = 7.5;

/** One path of round dots, without those that would lie on another. */
function drawVariants(positions: ArrayLike<number>, values: ArrayLike<number>, { x, y }: Scales): string {
  const taken = new Set<number>();
  let path = '';
  for (let j = 0; j < values.length; j++) {
    const across = x(positions[j] / 1e6);
    const up = y(values[j]);
    const cell = (across >> 1) * 4096 + (up >> 1);
    if (taken.has(cell)) continue;
    taken.add(cell);
    path += `M${Math.round(across)} ${Math.round(up)}h0`;
  }
  return `<path d="${path}" stroke="${NEUTRAL}" stroke-width="4" stroke-linecap="round"/>`;
}

/** The highest genes are named, on the side with more room, unless another name is there. */
function drawGenes(
  genes: PlottedGene[],
  valueOf: (gene: PlottedGene) => number,
  floor: number,
  middle: number,
  { x, y }: Scales,
): string {
  const labels: { from: number; to: number; up: number }[] = [];
  const marks = genes
    .toSorted((a, b) => valueOf(b) - valueOf(a))
    .map((gene) => {
      const [across, up, colour] = [x(gene.position / 1e6), y(valueOf(gene)), colourOf(gene.group)];
      const tip = escapeMarkup(`${gene.name}: z ${gene.z.toFixed(2)}, PIP ${gene.pip.toFixed(3)}`);
      const dot = `<circle cx="${across}" cy="${up}" r="5" fill="${colour}" stroke="white"><title>${tip}</title></circle>`;
      const name = shortened(gene.name, 20);
      const isLeft = across > x(middle);
      const from = isLeft ? across - 8 - LETTER_WIDTH * name.length : across + 8;
      const box = { from, to: from + LETTER_WIDTH * name.length, up };
      const isCrowded = labels.some(
        (other) => Math.abs(other.up - up) < 13 && other.from < box.to && box.from < other.to,
      );
      if (valueOf(gene) < floor || isCrowded || labels.length === MOST_LABELS) return dot;
      labels.push(box);
      const style = `fill="${colour}" stroke="white" stroke-width="3" paint-order="stroke"${isLeft ? ' text-anchor="end"' : ''}`;
      return dot + label(name, isLeft ? box.to : box.from, up + 4, style);
    });
  return marks.reverse().join('');
}

/** Association above and causality below, so that a bystander stands high in the first and low in the second. */
export function ctwasLocusPlot({ title, chrom, groups, genes, variants }: CtwasLocusPlot): string {
  const { positions } = variants;
  const [first, last] = extentOf([...Array.from(positions), ...genes.map(({ position }) => position)]);
  const evidence = Float64Array.from(variants.z).map(negLog10TwoSidedP);
  const evidenceOf = ({ z }: PlottedGene): number => negLog10TwoSidedP(z);
  const panel =
    (values: ArrayLike<number>, valueOf: (gene: PlottedGene) => number, floor: number): Panel['draw'] =>
    (scales) =>
      drawVariants(positions, values, scales) + drawGenes(genes, valueOf, floor, (first + last) / 2e6, scales);
  const panels: Panel[] = [
    {
      label: '−log₁₀ p',
      domain: extentOf([0, ...evidence, ...genes.map(evidenceOf)]),
      draw: panel(evidence, evidenceOf, 4),
    },
    { label: 'PIP', domain: [0, 1], draw: panel(variants.pip, ({ pip }) => pip, 0.2) },
  ];
  const present = groups.flatMap((name, k) =>
    genes.some(({ group }) => group === k) ? { name, colour: colourOf(k) } : [],
  );
  const legend = [...present, { name: 'variants', colour: NEUTRAL }];
  return stackedPanels(title, { label: `Chromosome ${chrom} (Mb)`, domain: [first / 1e6, last / 1e6] }, panels, legend);
}
