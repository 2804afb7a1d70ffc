import * as Plot from '@observablehq/plot';
import type { Band, LocusCore } from '../explorer/data';
import { CENTRED } from '../labels';
import { MUTED, RED } from '../palette';
import { FONT, panel, widthOfText } from './dom';
import { MEGABASE, POSITION_AXIS } from './locus-marks';
import { picturePanel } from './picture-panel';

/** Giemsa stains, as the UCSC browser names them. */
function colourOf({ stain }: Band): string {
  const darkness = /^gpos(\d*)$/.exec(stain);
  if (darkness) return `hsl(0 0% ${100 - 0.8 * Number(darkness[1] || 100)}%)`;
  return stain === 'acen' ? '#a33' : stain === 'gneg' ? 'white' : '#b8c4d6';
}

function draw(bands: Band[], locus: LocusCore, width: number): SVGSVGElement {
  const length = Math.max(locus.stop, ...bands.map(({ stop }) => stop));
  const middle = ({ start, stop }: Pick<Band, 'start' | 'stop'>): number => (start + stop) / 2 / MEGABASE;
  const extent = { x1: ({ start }: Band) => start / MEGABASE, x2: ({ stop }: Band) => stop / MEGABASE };
  // Names stand upright, so each needs one line's width.
  let last = -Infinity;
  const named = bands.filter(
    (band) => ((middle(band) - last) * MEGABASE * width) / length >= 12 && (last = middle(band)),
  );
  const marginTop = Math.max(...bands.map(({ name }) => widthOfText(name))) + 10;
  return Plot.plot({
    width,
    height: marginTop + 80,
    marginTop,
    marginBottom: 42,
    ariaLabel: 'Ideogram',
    style: `font: ${FONT}; background: white`,
    color: { type: 'identity' },
    x: { ...POSITION_AXIS, domain: [0, length / MEGABASE], ...CENTRED },
    marks: [
      Plot.rect(bands, {
        ...extent,
        fill: colourOf,
        stroke: MUTED,
        strokeWidth: 0.5,
        insetTop: 7,
        insetBottom: 9,
        title: ({ name }: Band) => name,
      }),
      Plot.text(named, {
        x: middle,
        text: ({ name }: Band) => name,
        frameAnchor: 'top',
        lineAnchor: 'middle',
        textAnchor: 'start',
        rotate: -90,
        fontSize: 10,
      }),
      Plot.rect([locus], {
        ...extent,
        stroke: RED,
        strokeWidth: 2,
        insetTop: 2,
        insetBottom: 4,
        insetLeft: -1,
        insetRight: -1,
      }),
    ],
  }) as SVGSVGElement;
}

export function ideogramPanel(bands: Band[] | undefined, build: string, locus: LocusCore): HTMLElement {
  const title = `Chromosome ${locus.chrom}${build && ` (${build})`}`;
  if (!bands?.length) return panel(title, 'The cytoband file has no bands for this chromosome.', []);
  return picturePanel(title, 'The red box marks the locus.', (width) => draw(bands, locus, width));
}
