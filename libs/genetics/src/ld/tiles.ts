import { type Matrix, kernelVector, multiply, rowOf } from '@locusmesh/math';
import type { Genotypes } from '../genotypes';

const MOST_ROWS = 256;
/** 128 MB for each of the two operands. */
const MOST_VALUES = 1 << 24;

/** Correlations of a few variants with a few others, by the mean rule, as a dense product in kernel memory. */
export class Tiles {
  /** The most variants along either side. */
  readonly size: number;
  private readonly buffers: Record<'rows' | 'columns' | 'product', Float64Array>;
  private columns!: Matrix;

  constructor(
    private readonly sampleCount: number,
    variantCount = MOST_ROWS,
  ) {
    const size = (this.size = Math.max(1, Math.min(MOST_ROWS, variantCount, Math.floor(MOST_VALUES / sampleCount))));
    const operand = (): Float64Array => kernelVector(size * sampleCount);
    this.buffers = { rows: operand(), columns: operand(), product: kernelVector(size * size) };
  }

  setColumns(variants: readonly Genotypes[]): void {
    this.columns = this.standardise(variants, this.buffers.columns);
  }

  /** Valid until the next call. */
  correlateRows(variants: readonly Genotypes[]): Matrix {
    const [rows, columns] = [variants.length, this.columns.rows];
    const into = { rows, columns, data: this.buffers.product.subarray(0, rows * columns) };
    return multiply(this.standardise(variants, this.buffers.rows), this.columns, { transposeB: true, into });
  }

  private standardise(variants: readonly Genotypes[], buffer: Float64Array): Matrix {
    const [rows, columns] = [variants.length, this.sampleCount];
    const matrix = { rows, columns, data: buffer.subarray(0, rows * columns) };
    for (const [i, genotypes] of variants.entries()) genotypes.standardisedInto(rowOf(matrix, i));
    return matrix;
  }
}
