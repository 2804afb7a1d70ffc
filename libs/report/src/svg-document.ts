// The little of the DOM that Observable Plot uses. A full one takes longer to load than most commands take to run.
import { SVG_NAMESPACE, escapeMarkup } from './markup';

class SvgElement {
  readonly namespaceURI = SVG_NAMESPACE;
  readonly style = {};
  parentNode: SvgElement | null = null;
  childNodes: (SvgElement | string)[] = [];
  private readonly attributes = new Map<string, string>();

  constructor(readonly tagName: string) {}

  get ownerDocument(): typeof svgDocument {
    return svgDocument;
  }

  get children(): SvgElement[] {
    return this.childNodes.filter((child) => typeof child !== 'string');
  }

  set textContent(text: string) {
    this.childNodes = [String(text)];
  }

  get outerHTML(): string {
    const attributes = [...this.attributes].map(([name, value]) => ` ${name}="${escapeMarkup(value)}"`).join('');
    const inner = this.childNodes.map((child) => (typeof child === 'string' ? escapeMarkup(child) : child.outerHTML));
    return `<${this.tagName}${attributes}${inner.length ? `>${inner.join('')}</${this.tagName}>` : '/>'}`;
  }

  getAttribute(name: string): string | null {
    return this.attributes.get(name) ?? null;
  }

  hasAttribute(name: string): boolean {
    return this.attributes.has(name);
  }

  setAttribute(name: string, value: string | number): void {
    // A hundredth of a pixel is finer than any screen or printer.
    const isGeometry = typeof value === 'number' || name === 'd' || name === 'transform';
    this.attributes.set(name, isGeometry ? String(value).replace(/(\.\d\d)\d+(?![\de])/g, '$1') : String(value));
  }

  removeAttribute(name: string): void {
    this.attributes.delete(name);
  }

  appendChild(child: SvgElement | string): SvgElement | string {
    return this.insertBefore(child, null);
  }

  insertBefore(child: SvgElement | string, next: SvgElement | null): SvgElement | string {
    if (typeof child !== 'string') child.parentNode = this;
    this.childNodes.splice(next ? this.childNodes.indexOf(next) : this.childNodes.length, 0, child);
    return child;
  }

  /** Plot selects only in elements that it has just made, to bind data to them. */
  querySelectorAll(): never[] {
    return [];
  }
}

export const svgDocument = {
  get documentElement(): SvgElement {
    return new SvgElement('html');
  },
  createElement: (name: string): SvgElement => new SvgElement(name),
  createElementNS: (_: string, name: string): SvgElement => new SvgElement(name),
  createTextNode: (text: string): string => String(text),
};
