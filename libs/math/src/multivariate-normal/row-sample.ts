import { multivariateNormalKernels } from '../generated/multivariate-normal';
import { inKernelMemory, kernelVector, withKernelScope } from '../kernel-memory';
import { type Matrix, zeros } from '../matrix';
import { LOG_SQRT_2PI } from '../normal';
import { lowerGram } from '../triangular';
import { axpy } from '../vectors';

const STRIP = 4;
/** Rows for one call of a kernel or one product. Of 44 columns, they stay in the second-level cache. */
const BLOCK_ROWS = 512;

const wholeStrips = (count: number): number => STRIP * Math.ceil(count / STRIP);

/** Copies up to a strip of rows, column by column, as far as `depth`. */
function packStrip({ rows, columns, data }: Matrix, top: number, depth: number, out: Float64Array, at: number): void {
  for (let i = top; i < Math.min(rows, top + STRIP); i++) {
    for (let j = 0; j < Math.min(depth, columns); j++) out[at + STRIP * j + i - top] = data[i * columns + j];
  }
}

/** Complete rows, laid out for many passes of EM over them. Make it inside a kernel scope. */
export class RowSample {
  /** The rows, filled up to whole strips: how long the output of `logDensities` must be. */
  readonly paddedRows: number;
  private readonly x: Matrix;
  private readonly order: number;
  private readonly strips: Float64Array;
  private readonly factor: Float64Array;
  private readonly block: Float64Array;

  constructor(x: Matrix) {
    this.x = { ...x, data: inKernelMemory(x.data) };
    this.order = wholeStrips(x.columns);
    this.paddedRows = wholeStrips(x.rows);
    this.strips = kernelVector(this.paddedRows * this.order);
    for (let top = 0; top < x.rows; top += STRIP) packStrip(x, top, x.columns, this.strips, top * this.order);
    this.factor = kernelVector(this.order * this.order);
    this.block = kernelVector(BLOCK_ROWS * x.columns);
  }

  /** log N(x; 0, T) of each row into a kernel array, given the inverse of T's Cholesky factor. */
  logDensities(whitener: Matrix, out: Float64Array): void {
    const { order, factor, strips, paddedRows } = this;
    for (let top = 0, at = 0; top < order; top += STRIP, at += STRIP * top) {
      packStrip(whitener, top, top + STRIP, factor, at);
    }
    let offset = 0;
    for (let j = 0; j < whitener.rows; j++) offset += Math.log(whitener.data[j * whitener.rows + j]) - LOG_SQRT_2PI;
    const { logDensities } = multivariateNormalKernels();
    for (let top = 0; top < paddedRows; top += BLOCK_ROWS) {
      const count = Math.min(BLOCK_ROWS, paddedRows - top) / STRIP;
      const rows = strips.byteOffset + 8 * top * order;
      logDensities(rows, count, factor.byteOffset, order, offset, out.byteOffset + 8 * top);
    }
  }

  /** Σ w x x' for each kernel array of weights, over the rows whose weight exceeds its `least`. */
  scatters(weights: readonly Float64Array[], least: readonly number[]): Matrix[] {
    const { rows, columns, data } = this.x;
    const { gatherRows } = multivariateNormalKernels();
    const totals = weights.map(() => zeros(columns, columns));
    for (let top = 0; top < rows; top += BLOCK_ROWS) {
      const [from, count] = [data.byteOffset + 8 * top * columns, Math.min(BLOCK_ROWS, rows - top)];
      for (const [k, total] of totals.entries()) {
        const held = gatherRows(from, count, columns, weights[k].byteOffset + 8 * top, least[k], this.block.byteOffset);
        const block = { rows: held, columns, data: this.block.subarray(0, held * columns) };
        if (held) withKernelScope(() => axpy(1, lowerGram(block, 'columns').data, total.data));
      }
    }
    for (const total of totals) {
      for (let i = 0; i < columns; i++)
        for (let j = 0; j < i; j++) total.data[j * columns + i] = total.data[i * columns + j];
    }
    return totals;
  }
}
