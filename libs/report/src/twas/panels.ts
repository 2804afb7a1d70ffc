// Stacked panels over one x axis, written as text. A run draws hundreds, and Plot would take longer than the fits.
import { shortened } from '../labels';
import { INK, PALETTE } from '../palette';
import { SVG_NAMESPACE, escapeMarkup } from '../markup';

export interface Axis {
  label: string;
  domain: [number, number];
  wholeNumbers?: boolean;
}

export interface Scales {
  x: (value: number) => number;
  y: (value: number) => number;
}

export interface Panel extends Axis {
  /** Returns the panel's marks. */
  draw(scales: Scales): string;
}

const [WIDTH, LEFT, RIGHT, TOP, BOTTOM] = [760, 72, 190, 36, 16];
const [PANEL_HEIGHT, GAP, INSET] = [160, 26, 10];
const GRID = '#e4e6e9';

export const colourOf = (group: number): string => PALETTE[group % PALETTE.length];
const rounded = (pixels: number): number => Math.round(10 * pixels) / 10;

export function label(text: string, x: number, y: number, attributes = ''): string {
  return `<text x="${rounded(x)}" y="${rounded(y)}" ${attributes}>${escapeMarkup(text)}</text>`;
}

/** The range of the finite values, widened where it is a single point. */
export function extentOf(values: Iterable<number>): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  if (low > high) return [0, 1];
  return high - low > 1e-9 * Math.abs(high) ? [low, high] : [low - 0.5, high + 0.5];
}

function ticksOf({ domain: [low, high], wholeNumbers }: Axis): number[] {
  const rough = Math.max((high - low) / 5, wholeNumbers ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) =>
    Number(((first + i) * step).toPrecision(12)),
  );
}

function scaleOf([low, high]: [number, number], from: number, to: number): (value: number) => number {
  return (value) => rounded(from + ((value - low) / (high - low)) * (to - from));
}

function drawPanel(panel: Panel, x: Scales['x'], top: number): string {
  const y = scaleOf(panel.domain, top + PANEL_HEIGHT - INSET, top + INSET);
  const grid = ticksOf(panel).map(
    (tick) =>
      `<path d="M${LEFT} ${y(tick)}H${WIDTH - RIGHT}" stroke="${GRID}"/>` +
      label(`${tick}`.length > 6 ? tick.toExponential() : `${tick}`, LEFT - 6, y(tick) + 4, 'text-anchor="end"'),
  );
  const name = label(panel.label, -(top + PANEL_HEIGHT / 2), 16, 'transform="rotate(-90)" text-anchor="middle"');
  const frame = `<path d="M${LEFT} ${top}v${PANEL_HEIGHT}H${WIDTH - RIGHT}" fill="none" stroke="${INK}"/>`;
  return grid.join('') + name + frame + panel.draw({ x, y });
}

export function stackedPanels(
  title: string,
  across: Axis,
  panels: Panel[],
  legend: { name: string; colour: string }[],
): string {
  const x = scaleOf(across.domain, LEFT + INSET, WIDTH - RIGHT - INSET);
  const base = TOP + panels.length * (PANEL_HEIGHT + GAP) - GAP;
  const height = Math.max(base + 38, TOP + 18 * legend.length) + BOTTOM;
  const parts = [
    label(title, LEFT, 22, 'font-size="14" font-weight="bold"'),
    ...panels.map((panel, i) => drawPanel(panel, x, TOP + i * (PANEL_HEIGHT + GAP))),
    ...ticksOf(across).map((tick) => label(`${tick}`, x(tick), base + 17, 'text-anchor="middle"')),
    label(across.label, (LEFT + WIDTH - RIGHT) / 2, base + 38, 'text-anchor="middle"'),
    ...legend.map(({ name, colour }, i) =>
      label(`● ${shortened(name, 26)}`, WIDTH - RIGHT + 14, TOP + 14 + 18 * i, `fill="${colour}"`),
    ),
  ];
  const size = `width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}"`;
  const style = `font-family="system-ui, sans-serif" font-size="12" fill="${INK}" style="background: white"`;
  return `<svg xmlns="${SVG_NAMESPACE}" ${size} ${style} role="img" aria-label="${escapeMarkup(title)}">${parts.join('')}</svg>\n`;
}
