import { button, html, onWidth, panel, showTip } from './dom';
import { type Chart, type Drawn, type Point, drawChart } from './draw-chart';
import { pictureButtons } from './export';
import { type Series, heading } from './legend';
import type { Viewport } from './viewport';

const HOVER_PIXELS = 14;
const DRAG_PIXELS = 4;
const ZOOM_STEP = 2;
const HELP = 'Drag or use the arrow keys to pan; + and −, or Ctrl and the wheel, zoom; 0 resets.';

function nearest({ element, placed }: Drawn, { clientX, clientY }: MouseEvent): Point | undefined {
  const { left, top } = element.getBoundingClientRect();
  let [best, least]: [Point | undefined, number] = [undefined, HOVER_PIXELS];
  for (const { point, x, y } of placed) {
    const distance = Math.hypot(x + left - clientX, y + top - clientY) - (point.radius ?? 0);
    if (distance <= least) [best, least] = [point, distance];
  }
  return best;
}

function addPointer(holder: HTMLElement, viewport: Viewport, drawn: () => Drawn): void {
  const unitsPerPixel = (): number => viewport.span / (drawn().frame.right - drawn().frame.left);
  let drag: { x: number; hasMoved: boolean } | undefined;
  holder.addEventListener('pointerdown', (event) => (drag = { x: event.clientX, hasMoved: false }));
  holder.addEventListener('pointermove', (event) => {
    if (drag && event.buttons && (drag.hasMoved || Math.abs(event.clientX - drag.x) > DRAG_PIXELS)) {
      holder.setPointerCapture(event.pointerId);
      viewport.pan((drag.x - event.clientX) * unitsPerPixel());
      drag = { x: event.clientX, hasMoved: true };
      return showTip();
    }
    const point = nearest(drawn(), event);
    holder.classList.toggle('pointing', point?.href !== undefined);
    showTip(point?.tip(), event);
  });
  holder.addEventListener('pointerleave', () => showTip());
  holder.addEventListener('click', (event) => {
    const point = drag?.hasMoved ? undefined : nearest(drawn(), event);
    if (point?.href) location.hash = point.href;
    else showTip(point?.tip(), event);
  });
  const onWheel = (event: WheelEvent): void => {
    // A plain wheel scrolls the page. A pinch on a touchpad arrives with Ctrl.
    if (!event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.clientX - holder.getBoundingClientRect().left - drawn().frame.left;
    viewport.zoom(Math.exp(-event.deltaY / 200), viewport.view[0] + pixels * unitsPerPixel());
  };
  holder.addEventListener('wheel', onWheel, { passive: false });
}

function addKeys(holder: HTMLElement, viewport: Viewport): void {
  const actions = new Map<string, () => void>([
    ['+', () => viewport.zoom(ZOOM_STEP)],
    ['=', () => viewport.zoom(ZOOM_STEP)],
    ['-', () => viewport.zoom(1 / ZOOM_STEP)],
    ['0', () => viewport.reset()],
    ['ArrowLeft', () => viewport.pan(-viewport.span / 5)],
    ['ArrowRight', () => viewport.pan(viewport.span / 5)],
  ]);
  holder.addEventListener('keydown', (event) => {
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actions.get(event.key);
    if (!action) return;
    event.preventDefault();
    action();
    holder.focus({ preventScroll: true });
  });
}

/** A chart with hover, zoom, pan, a legend that switches series off, and export. */
export function chartPanel(chart: Chart, viewport: Viewport): HTMLElement {
  const holder = html('div', { class: 'figure', tabindex: 0, role: 'group', 'aria-label': `${chart.title}. ${HELP}` });
  const hidden = new Set<Series>();
  const legend = chart.legend.filter((series) =>
    [...chart.points, ...(chart.links ?? [])].some((point) => point.series === series),
  );
  let drawn: Drawn;

  const draw = (): void => {
    const width = holder.clientWidth;
    if (!width) return;
    drawn = drawChart(chart, viewport.view, width, heading(chart.caption ?? '', legend, width, hidden, toggle), hidden);
    holder.replaceChildren(drawn.element);
  };
  const toggle = (index: number): void => {
    if (!hidden.delete(legend[index])) hidden.add(legend[index]);
    draw();
    holder.querySelectorAll<SVGElement>('[role=button]')[index].focus({ preventScroll: true });
  };
  onWidth(holder, draw);
  viewport.onChange(draw);
  addPointer(holder, viewport, () => drawn);
  addKeys(holder, viewport);

  const tools = [
    button('+', () => viewport.zoom(ZOOM_STEP), 'Zoom in'),
    button('−', () => viewport.zoom(1 / ZOOM_STEP), 'Zoom out'),
    button('Reset', () => viewport.reset()),
  ];
  return panel(chart.title, chart.note, [...tools, ...pictureButtons(chart.title, holder)], holder);
}
