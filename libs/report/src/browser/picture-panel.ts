import { html, onWidth, panel } from './dom';
import { pictureButtons } from './export';

/** A picture that is drawn again whenever its width changes, with buttons that save it. */
export function picturePanel(title: string, note: string, draw: (width: number) => SVGSVGElement): HTMLElement {
  const holder = html('div', { class: 'figure' });
  onWidth(holder, (width) => holder.replaceChildren(draw(width)));
  return panel(title, note, pictureButtons(title, holder), holder);
}
