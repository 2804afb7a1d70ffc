// Text only ever enters the page as a text node or an attribute's value, so it cannot become markup.
import { SVG_NAMESPACE } from '../markup';

export type Child = Node | string | false | undefined;
type Attributes = Record<string, string | number | boolean | undefined>;

function fill<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) element.setAttribute(name, `${value}`);
  element.append(...children.filter((child) => child !== false && child !== undefined));
  return element;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS(SVG_NAMESPACE, tag), attributes, children);
}

export function button(text: string, onClick: () => void, label?: string): HTMLButtonElement {
  const element = html('button', { type: 'button', 'aria-label': label, title: label }, text);
  element.addEventListener('click', onClick);
  return element;
}

/** Makes a part of a picture work like a button. */
export function pressable<E extends SVGElement>(element: E, label: string, onPress: () => void): E {
  fill(element, { role: 'button', tabindex: 0, 'aria-label': label }, []);
  element.addEventListener('click', onPress);
  element.addEventListener('keydown', (event) => {
    if (event.key !== 'Enter' && event.key !== ' ') return;
    event.preventDefault();
    onPress();
  });
  return element;
}

/** Buttons of which one is pressed. */
export function choices(label: string, names: string[], onChoose: (index: number) => void, chosen = 0): HTMLElement {
  const show = (index: number): void =>
    buttons.forEach((each, i) => each.setAttribute('aria-pressed', `${i === index}`));
  const buttons = names.map((name, index) =>
    button(name, () => {
      show(index);
      onChoose(index);
    }),
  );
  show(chosen);
  return html('div', { class: 'choices', role: 'group', 'aria-label': label }, ...buttons);
}

/** A heading with its tools, a note on how to read what follows, and that. */
export function panel(title: string, note: Child, tools: Child[], ...content: Child[]): HTMLElement {
  const header = html('header', {}, html('h2', {}, title), html('div', { class: 'tools' }, ...tools));
  return html(
    'section',
    { class: 'panel', 'aria-label': title },
    header,
    note && html('p', { class: 'note' }, note),
    ...content,
  );
}

/** A panel for each name, one at a time. */
export function tabbed(label: string, names: string[], make: (index: number) => HTMLElement): HTMLElement {
  const holder = html('div', {}, make(0));
  if (names.length === 1) return holder;
  const tabs = choices(label, names, (index) => {
    holder.replaceChildren(make(index));
    holder.querySelector('header')?.after(tabs);
    tabs.querySelectorAll('button')[index].focus();
  });
  holder.querySelector('header')?.after(tabs);
  return holder;
}

export const FONT = '12px system-ui, sans-serif';
let ruler: CanvasRenderingContext2D | undefined;

export function widthOfText(text: string): number {
  ruler ??= Object.assign(html('canvas').getContext('2d') as CanvasRenderingContext2D, { font: FONT });
  return ruler.measureText(text).width;
}

let figures: { element: HTMLElement; update: () => void }[] = [];
addEventListener('resize', () => figures.forEach(({ update }) => update()));

/** Calls `draw` before the next frame, by when the element must be in the page, and whenever its width changes. */
export function onWidth(element: HTMLElement, draw: (width: number) => void): void {
  let drawn = 0;
  const update = (): void => {
    if (element.clientWidth && element.clientWidth !== drawn) draw((drawn = element.clientWidth));
  };
  requestAnimationFrame(() => {
    figures = [...figures.filter((figure) => figure.element.isConnected), { element, update }];
    update();
  });
}

const tip = html('div', { class: 'tip', role: 'tooltip', hidden: true });

/** Shows lines beside the pointer, or hides them if there are none. */
export function showTip(lines?: string[], at?: { clientX: number; clientY: number }): void {
  tip.hidden = !lines;
  if (!lines || !at) return;
  tip.textContent = lines.join('\n');
  document.body.append(tip);
  tip.style.left = `${Math.max(4, Math.min(at.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.min(at.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
}
