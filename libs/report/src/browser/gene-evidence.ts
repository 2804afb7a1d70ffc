import * as Plot from '@observablehq/plot';
import type { LocusGene } from '../explorer/data';
import { formatFixed } from '../explorer/format';
import { CENTRED } from '../labels';
import { PALETTE } from '../palette';
import { FONT, widthOfText } from './dom';
import { picture } from './legend';
import { picturePanel } from './picture-panel';

const MOST_GENES = 20;
const ROW_HEIGHT = 22;
const TITLE = 'TWAS beside cTWAS';

function bars(
  genes: LocusGene[],
  valueOf: (gene: LocusGene) => number | null | undefined,
  options: Plot.PlotOptions & { fill: string; decimals: number },
): SVGSVGElement {
  const known = genes.filter((gene) => typeof valueOf(gene) === 'number');
  const y = ({ label }: LocusGene): string => label;
  return Plot.plot({
    height: ROW_HEIGHT * genes.length + 50,
    marginTop: 6,
    marginRight: 44,
    marginBottom: 44,
    style: `font: ${FONT}`,
    ...options,
    y: { domain: genes.map(y), label: null, tickSize: 0, ...options.y },
    x: { grid: true, ...CENTRED, tickSpacing: 60, ...options.x },
    marks: [
      Plot.barX(known, { y, x: valueOf, fill: options.fill, insetTop: 2, insetBottom: 2 }),
      Plot.ruleX([0]),
      Plot.text(genes, {
        y,
        text: (gene: LocusGene) => formatFixed(valueOf(gene), options.decimals),
        frameAnchor: 'right',
        textAnchor: 'start',
        dx: 4,
      }),
    ],
  }) as SVGSVGElement;
}

function draw(genes: LocusGene[], hasPips: boolean, width: number): SVGSVGElement {
  const marginLeft = Math.min(0.4 * width, Math.max(...genes.map(({ label }) => widthOfText(label))) + 12);
  const left = hasPips ? (width + marginLeft) / 2 : width;
  const reach = Math.max(1, ...genes.map(({ z }) => Math.abs(z ?? 0)));
  const parts = [
    bars(genes, ({ z }) => z, {
      width: left,
      marginLeft,
      x: { label: 'TWAS z', domain: [-reach, reach] },
      fill: PALETTE[0],
      decimals: 1,
    }),
  ];
  if (hasPips) {
    parts.push(
      bars(genes, ({ pip }) => pip, {
        width: width - left,
        marginLeft: 14,
        x: { label: 'cTWAS PIP', domain: [0, 1] },
        y: { axis: null },
        fill: PALETTE[1],
        decimals: 2,
      }),
    );
    parts[1].setAttribute('x', `${left}`);
  }
  const element = picture(TITLE, width, parts[0].height.baseVal.value);
  element.append(...parts);
  return element;
}

/** `genes` come strongest first. */
export function geneEvidencePanel(genes: LocusGene[]): HTMLElement {
  const hasPips = genes.some(({ pip }) => typeof pip === 'number');
  const shown = genes.filter(({ pip }, rank) => rank < MOST_GENES || (pip ?? 0) > 0.1);
  const meaning = hasPips
    ? 'A large z with a small PIP marks a bystander, which is only in LD with the cause.'
    : 'cTWAS gave no result here.';
  const note = `${shown.length < genes.length ? 'The strongest genes' : 'Each gene'} in each context. ${meaning}`;
  return picturePanel(TITLE, note, (width) => draw(shown, hasPips, width));
}
