export type Interval = [low: number, high: number];

const DEEPEST_ZOOM = 5000;

/** The stretch of the x axis that is in view. Charts that share one move together. */
export class Viewport {
  view: Interval;
  private readonly listeners: (() => void)[] = [];

  constructor(private readonly whole: Interval) {
    this.view = whole;
  }

  get span(): number {
    return this.view[1] - this.view[0];
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** A factor above 1 zooms in, and `centre` stays where it is. */
  zoom(factor: number, centre = this.view[0] + this.span / 2): void {
    const widest = this.whole[1] - this.whole[0];
    const span = Math.min(widest, Math.max(widest / DEEPEST_ZOOM, this.span / factor));
    this.show(centre - ((centre - this.view[0]) * span) / this.span, span);
  }

  pan(distance: number): void {
    this.show(this.view[0] + distance, this.span);
  }

  reset(): void {
    this.zoom(0);
  }

  private show(start: number, span: number): void {
    const low = Math.max(this.whole[0], Math.min(start, this.whole[1] - span));
    this.view = [low, low + span];
    for (const listener of this.listeners) listener();
  }
}
