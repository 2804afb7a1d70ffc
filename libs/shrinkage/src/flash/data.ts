import { badInput, formatCount, quote } from '@locusmesh/errors';
import {
  type Matrix,
  type MatrixLike,
  combineRows,
  kernelMatrix,
  multiplyVector,
  requireMemory,
  toDoubleMatrix,
} from '@locusmesh/math';
import { type BySide, COLUMNS, ROWS, type Side, entrywise, lengthOf, totalOf } from './factor';

export interface FlashData {
  /** NaN where missing. */
  data: MatrixLike;
  /** Standard errors, for the variance type `zero`: a matrix shaped like the data, or one number. */
  s?: MatrixLike | number;
  /** What messages call the rows and columns. */
  rowNames?: readonly string[];
  columnNames?: readonly string[];
}

/** The data in kernel memory. Every matrix is stored with a row for each entry of the shorter side, to keep rows long. */
export class Observed {
  readonly sizes: BySide<number>;
  readonly short: Side;
  /** W ∘ Y */
  readonly values: Matrix;
  /** W: 0 where Y is missing, and elsewhere 1 / S² or 1. Unset if it would be all ones. */
  readonly weights?: Matrix;
  /** For each row and column, how many entries were observed, and the sum of their squares. */
  readonly counts: BySide<Float64Array>;
  readonly squares: BySide<Float64Array>;

  /** `furtherCopies` are matrices of the data's size that the fit needs beside the residuals. */
  constructor(
    private readonly input: FlashData,
    furtherCopies = 0,
  ) {
    const { rows, columns, data } = toDoubleMatrix(input.data, 'The data');
    if (!rows || !columns) throw badInput('EMPTY_MATRIX', `The data are ${rows} × ${columns}, so hold nothing to fit.`);
    this.sizes = [rows, columns];
    this.short = rows < columns ? ROWS : COLUMNS;
    this.counts = [new Float64Array(rows), new Float64Array(columns)];
    this.squares = [new Float64Array(rows), new Float64Array(columns)];
    const errors = this.errorMatrix();
    const hasWeights = errors !== undefined || data.includes(NaN);
    requireMemory({
      what: `Factorising ${formatCount(rows)} × ${formatCount(columns)} values`,
      // Weights take a matrix of their own, and one more while the residuals change.
      kernelBytes: data.byteLength * (2 + (hasWeights ? 2 : 0) + furtherCopies),
      otherBytes: 2 * data.byteLength,
      remedy: 'use fewer rows or columns',
    });
    this.values = this.newMatrix();
    if (hasWeights) this.weights = this.newMatrix();
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++) this.store(i, j, data[i * columns + j], errors ? errors[i * columns + j] : 1);
    }
    for (const side of [ROWS, COLUMNS]) {
      const empty = this.counts[side].indexOf(0);
      if (empty < 0) continue;
      throw badInput('ALL_MISSING', `Every entry of ${this.nameOf(side, empty)} is missing; leave it out of the data.`);
    }
  }

  nameOf(side: Side, index: number): string {
    const name = (side === ROWS ? this.input.rowNames : this.input.columnNames)?.[index];
    return `${side === ROWS ? 'row' : 'column'} ${name === undefined ? index + 1 : quote(name)}`;
  }

  newMatrix(): Matrix {
    return kernelMatrix(Math.min(...this.sizes), Math.max(...this.sizes));
  }

  /** For each entry of `side`, the sum over the other side of the matrix times v. */
  times(
    matrix: Matrix,
    side: Side,
    v: Float64Array,
    into: Float64Array = new Float64Array(this.sizes[side]),
  ): Float64Array {
    if (side === this.short) multiplyVector(matrix, v, into);
    else combineRows(matrix, v, into);
    return into;
  }

  /** The same for W. */
  weigh(side: Side, v: Float64Array): Float64Array {
    return this.weights ? this.times(this.weights, side, v) : new Float64Array(this.sizes[side]).fill(totalOf(v));
  }

  /** The same for the squares of v. */
  weighSquares(side: Side, v: Float64Array): Float64Array {
    return this.weights ? this.weigh(side, entrywise(v, v)) : new Float64Array(this.sizes[side]).fill(lengthOf(v) ** 2);
  }

  private errorMatrix(): Float64Array | undefined {
    if (typeof this.input.s !== 'object') return undefined;
    const { rows, columns, data } = toDoubleMatrix(this.input.s, '--S');
    if (rows === this.sizes[ROWS] && columns === this.sizes[COLUMNS]) return data;
    throw badInput('SHAPES_DIFFER', `--S is ${rows} × ${columns}, but the data are ${this.sizes.join(' × ')}.`);
  }

  private store(i: number, j: number, value: number, error: number): void {
    if (Number.isNaN(value)) return;
    if (!(Math.abs(value) < 1e100 && error > 1e-100 && error < 1e100)) {
      const place = `${this.nameOf(ROWS, i)}, ${this.nameOf(COLUMNS, j)}`;
      if (Math.abs(value) >= 1e100) throw badInput('OUT_OF_RANGE', `The data hold ${value} in ${place}.`);
      throw badInput('BAD_SE', `The standard error in ${place} is ${error}, but must be positive and finite.`);
    }
    const at = this.short === ROWS ? i * this.values.columns + j : j * this.values.columns + i;
    const weight = 1 / (error * error);
    this.values.data[at] = weight * value;
    if (this.weights) this.weights.data[at] = weight;
    this.counts[ROWS][i]++;
    this.counts[COLUMNS][j]++;
    this.squares[ROWS][i] += value * value;
    this.squares[COLUMNS][j] += value * value;
  }
}
