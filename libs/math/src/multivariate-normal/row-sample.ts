import { multivariateNormalKernels } from '../generated/multivariate-normal';
import { inKernelMemory, kernelArray, kernelVector, withKernelScope } from '../kernel-memory';
import { type Matrix, kernelMatrix, rowOf } from '../matrix';
import { LOG_SQRT_2PI } from '../normal';
import { multiply } from '../product';
import { addLowerGram, mirrorLower } from '../triangular';

const { ceil, log, max, min } = Math;

/** Rows for one product. Of 44 columns, they and their products stay in the second-level cache. */
const BLOCK_ROWS = 512;
const ROW_MULTIPLE = 8;
/** The rows of a triangular matrix that go into one product. Fewer waste less on zeros, but make a slower product. */
const BAND = 8;

/** The same rows of every lower triangle, one set under another, as far as the diagonal of the last. */
function stackedBand(triangles: readonly Matrix[], top: number, bottom: number): Matrix {
  const band = kernelMatrix(triangles.length * (bottom - top), bottom);
  let at = 0;
  for (const { columns, data } of triangles) {
    for (let i = top; i < bottom; i++, at += bottom) {
      for (let j = 0; j <= i; j++) band.data[at + j] = data[i * columns + j];
    }
  }
  return band;
}

function logPeak({ rows: order, data }: Matrix): number {
  let total = 0;
  for (let j = 0; j < order; j++) total += log(data[j * order + j]) - LOG_SQRT_2PI;
  return total;
}

/** A block of rows as columns, filled up with zeros. */
function transposedBlock({ rows, columns, data }: Matrix, top: number): Matrix {
  const count = min(BLOCK_ROWS, rows - top);
  const block = kernelMatrix(columns, ROW_MULTIPLE * ceil(count / ROW_MULTIPLE));
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < columns; j++) block.data[j * block.columns + i] = data[(top + i) * columns + j];
  }
  return block;
}

const leading = (data: Float64Array, rows: number, columns: number): Matrix => ({
  rows,
  columns,
  data: data.subarray(0, rows * columns),
});

/** Complete rows, laid out for many passes of EM over them. Make it inside a kernel scope. */
export class RowSample {
  /** How many columns the output of `logDensities` must have. */
  readonly paddedRows: number;
  private readonly x: Matrix;
  private readonly blocks: Matrix[];

  constructor(x: Matrix) {
    this.x = { ...x, data: inKernelMemory(x.data) };
    this.paddedRows = ROW_MULTIPLE * ceil(x.rows / ROW_MULTIPLE);
    this.blocks = Array.from({ length: ceil(x.rows / BLOCK_ROWS) }, (_, k) => transposedBlock(x, k * BLOCK_ROWS));
  }

  /**
   * log N(x; 0, T) of every x, into a row of a kernel matrix for each T, given the inverses of their Cholesky factors.
   * Stacking the factors makes products that are large enough to run at full speed.
   */
  logDensities(whiteners: readonly Matrix[], out: Matrix): void {
    const { subtractHalfSquares } = multivariateNormalKernels();
    for (const [k, whitener] of whiteners.entries()) rowOf(out, k).fill(logPeak(whitener));
    withKernelScope(() => {
      const bands: Matrix[] = [];
      for (let end = this.x.columns; end > 0; end -= BAND) bands.push(stackedBand(whiteners, max(0, end - BAND), end));
      const space = kernelVector(whiteners.length * BAND * BLOCK_ROWS);
      for (const [index, { columns, data }] of this.blocks.entries()) {
        for (const band of bands) {
          multiply(band, leading(data, band.columns, columns), { into: leading(space, band.rows, columns) });
          const height = band.rows / whiteners.length;
          for (let k = 0; k < whiteners.length; k++) {
            const to = out.data.byteOffset + 8 * (k * out.columns + index * BLOCK_ROWS);
            subtractHalfSquares(space.byteOffset + 8 * k * height * columns, height, columns, to);
          }
        }
      }
    });
  }

  /** Σ w x x' for each kernel array of weights, over the rows whose weight exceeds its `least`. */
  scatters(weights: readonly Float64Array[], least: readonly number[]): Matrix[] {
    const { rows, columns, data } = this.x;
    const { gatherRows } = multivariateNormalKernels();
    return withKernelScope(() => {
      const space = kernelVector(BLOCK_ROWS * columns);
      const chosen = kernelArray<Int32Array>(Int32Array, BLOCK_ROWS).byteOffset;
      const totals = weights.map(() => kernelMatrix(columns, columns));
      for (let top = 0; top < rows; top += BLOCK_ROWS) {
        const [from, count] = [data.byteOffset + 8 * top * columns, min(BLOCK_ROWS, rows - top)];
        for (let k = 0; k < totals.length; k++) {
          const held = gatherRows(
            from,
            count,
            columns,
            weights[k].byteOffset + 8 * top,
            least[k],
            chosen,
            space.byteOffset,
          );
          if (held) addLowerGram(leading(space, held, columns), totals[k]);
        }
      }
      return totals.map((total) => mirrorLower({ ...total, data: total.data.slice() }));
    });
  }
}
