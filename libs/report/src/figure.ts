import { type PlotOptions, plot } from '@observablehq/plot';
import { SVG_NAMESPACE } from './markup';
import { INK } from './palette';
import { svgDocument } from './svg-document';

/** A plot as the text of an SVG file. Plot's HTML extras (`title`, `caption`, `legend`) are not drawn: use marks. */
export function renderSvg(options: PlotOptions): string {
  const frame = { width: 720, height: 360, marginTop: 30, marginRight: 24, marginBottom: 44, marginLeft: 56 };
  const svg = plot({ ...frame, ...options, document: svgDocument as unknown as Document });
  svg.setAttribute('xmlns', SVG_NAMESPACE);
  svg.setAttribute('font-size', '12');
  svg.setAttribute('style', `background: white; color: ${INK}`);
  return `${svg.outerHTML}\n`;
}

/**
 * The indices of the points worth drawing: the first in each cell of a grid over their range. Thousands of points
 * that lie on each other cost time and bytes, and show nothing more.
 */
export function thinPoints(x: ArrayLike<number>, y: ArrayLike<number>, columns = 240, rows = 120): number[] {
  const indices = Array.from({ length: x.length }, (_, i) => i).filter((i) => Number.isFinite(x[i] + y[i]));
  const gridOf = (values: ArrayLike<number>, cells: number): ((i: number) => number) => {
    const low = indices.reduce((least, i) => Math.min(least, values[i]), Infinity);
    const span = indices.reduce((most, i) => Math.max(most, values[i] - low), 0) || 1;
    return (i) => Math.round(((values[i] - low) / span) * cells);
  };
  const [columnOf, rowOf] = [gridOf(x, columns), gridOf(y, rows)];
  const taken = new Uint8Array((columns + 1) * (rows + 1));
  return indices.filter((i) => {
    const cell = rowOf(i) * (columns + 1) + columnOf(i);
    return !taken[cell] && (taken[cell] = 1);
  });
}
