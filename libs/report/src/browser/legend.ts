import { type SymbolName, dot, plot } from '@observablehq/plot';
import { INK } from '../palette';
import { FONT, pressable, svg, widthOfText } from './dom';

/** A kind of point, as the legend names it. */
export interface Series {
  name: string;
  /** Unset for hollow points. */
  colour?: string;
  symbol?: SymbolName;
}

const ROW_HEIGHT = 20;
const outlines = new Map<SymbolName, string>();

/** The path of one of Plot's symbols, with the area of a circle of radius 1. */
export function outlineOf(symbol: SymbolName = 'circle'): string {
  let outline = outlines.get(symbol);
  if (!outline) {
    const drawn = plot({ marks: [dot([[0, 0]], { symbol, r: 1 })], axis: null }).querySelector('path');
    outlines.set(symbol, (outline = drawn?.getAttribute('d') ?? 'M1,0A1,1 0 1,1 -1,0A1,1 0 1,1 1,0'));
  }
  return outline;
}

export interface Heading {
  element: SVGGElement;
  height: number;
}

/** A figure's caption and legend, drawn inside it so that they are saved with it. An entry can be switched off. */
export function heading(
  caption: string,
  series: Series[],
  width: number,
  hidden?: Set<Series>,
  onToggle?: (index: number) => void,
): Heading {
  const element = svg('g', { 'aria-label': 'legend', 'text-anchor': 'start', fill: INK });
  let [x, y] = [0, 14];
  if (caption) {
    element.append(svg('text', { x, y, 'font-weight': 600 }, caption));
    x = 1.12 * widthOfText(caption) + 24;
  }
  for (const [index, entry] of series.entries()) {
    const length = widthOfText(entry.name) + 32;
    if (x > 0 && x + length > width) [x, y] = [0, y + ROW_HEIGHT];
    const item = svg(
      'g',
      { transform: `translate(${x},${y})`, opacity: hidden?.has(entry) ? 0.35 : 1 },
      svg('rect', { y: -14, width: length, height: ROW_HEIGHT, fill: 'none', 'pointer-events': 'all' }),
      svg('path', {
        d: outlineOf(entry.symbol),
        transform: 'translate(7,-4) scale(4.5)',
        fill: entry.colour ?? 'white',
        stroke: INK,
        'stroke-width': 0.12,
      }),
      svg('text', { x: 17 }, entry.name),
    );
    if (onToggle)
      pressable(item, entry.name, () => onToggle(index)).setAttribute('aria-pressed', `${!hidden?.has(entry)}`);
    element.append(item);
    x += length;
  }
  return { element, height: x ? y + 12 : 0 };
}

/** An empty picture in the report's font. */
export function picture(label: string, width: number, height: number): SVGSVGElement {
  return svg('svg', {
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    'aria-label': label,
    style: `font: ${FONT}; background: white`,
  });
}
