import { eigenKernels } from './generated/eigen';
import { kernelVector } from './kernel-memory';
import type { Matrix } from './matrix';

const PANEL = 8;
/** Rotations wait until there are this many whole sweeps' worth, and then go over one panel at a time. */
const HELD_SWEEPS = 16;

/** The rows that become eigenvectors as QR steps rotate them. Make it inside a kernel scope. */
export class Eigenbasis {
  private readonly order: number;
  private readonly panels: Float64Array;
  private readonly sweeps: Float64Array;
  private held = 0;

  /** Starts as the basis in which a matrix is tridiagonal, given the reflections that `tridiagonalise` left in it. */
  constructor({ rows: order, data }: Matrix) {
    this.order = order;
    this.panels = kernelVector(order * PANEL * Math.ceil(order / PANEL));
    this.sweeps = kernelVector(2 * order * HELD_SWEEPS);
    for (let j = 0; j < order; j++) this.panels[(j - (j % PANEL)) * order + j * PANEL + (j % PANEL)] = 1;
    const { reflectPanel } = eigenKernels();
    for (let left = 0; left < order; left += PANEL) reflectPanel(this.panelAt(left), left, data.byteOffset, order);
  }

  /** Announces rotations of rows `first` and `first + 1`, and so on down to `last`. */
  startSweep(first: number, last: number): void {
    if (this.held + 2 * (last - first + 1) > this.sweeps.length) this.applySweeps();
    this.rotate(first, last - first);
  }

  rotate(cosine: number, sine: number): void {
    this.sweeps[this.held++] = cosine;
    this.sweeps[this.held++] = sine;
  }

  /** The rows, in the order given. */
  rows(ranks: readonly number[]): Matrix {
    this.applySweeps();
    const { order, panels } = this;
    const data = new Float64Array(order * order);
    for (let left = 0; left < order; left += PANEL) {
      const width = Math.min(PANEL, order - left);
      for (let i = 0; i < order; i++) {
        const from = left * order + PANEL * ranks[i];
        for (let j = 0; j < width; j++) data[i * order + left + j] = panels[from + j];
      }
    }
    return { rows: order, columns: order, data };
  }

  private panelAt(left: number): number {
    return this.panels.byteOffset + 8 * left * this.order;
  }

  private applySweeps(): void {
    const { rotatePanel } = eigenKernels();
    const start = this.sweeps.byteOffset;
    for (let left = 0; left < this.order; left += PANEL) rotatePanel(this.panelAt(left), start, start + 8 * this.held);
    this.held = 0;
  }
}
