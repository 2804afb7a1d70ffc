import {
  type Matrix,
  addRankTwo,
  axpy,
  dot,
  kernelMatrix,
  kernelVector,
  multiply,
  rowOf,
  withKernelScope,
} from '@locusmesh/math';
import type { Observed } from './data';
import { type BySide, COLUMNS, type Factor, ROWS, type Side, entrywise, isZero, otherSide } from './factor';

/** A rank-one matrix, and its multiple. */
type Term = [vectors: BySide<Float64Array>, multiple: number];

const meansOf = ([l, f]: Factor): BySide<Float64Array> => [l.mean, f.mean];

function addWeighted(target: Float64Array, weights: Float64Array, values: Float64Array): void {
  for (let at = 0; at < target.length; at++) target[at] += weights[at] * values[at];
}

/** Adds each (W R)² / W to the sum of its row, or of its column. */
function addUnweightedSquares(
  { rows, columns, data }: Matrix,
  weights: Float64Array | undefined,
  isByRow: boolean,
  sums: Float64Array,
): void {
  for (let i = 0, at = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++, at++) {
      const weight = weights ? weights[at] : 1;
      if (weight > 0) sums[isByRow ? i : j] += (data[at] * data[at]) / weight;
    }
  }
}

/** The data less the means of some factors, times W. While one factor is updated, it holds all the others. */
export class Residuals {
  readonly matrix: Matrix;
  private held = new Set<Factor>();
  private readonly products: BySide<Float64Array>;
  private lastProduct?: { side: Side; v: Float64Array };
  /** The sum of the squares of each row of the matrix, if its last change gave them. */
  private rowSquares?: Float64Array;
  private heldSquares?: Float64Array;
  private readonly variances = new WeakMap<Factor, Float64Array>();

  /** `margin` is the side for whose entries squares are summed. */
  constructor(
    readonly observed: Observed,
    private readonly margin: Side,
  ) {
    this.matrix = observed.newMatrix();
    this.products = [kernelVector(observed.sizes[ROWS]), kernelVector(observed.sizes[COLUMNS])];
    this.matrix.data.set(observed.values.data);
  }

  /** Subtracts just these factors, at a cost that grows only with how many differ from last time. */
  hold(factors: readonly Factor[]): void {
    const wanted = new Set(factors.filter((factor) => !isZero(factor)));
    const leaving = [...this.held].filter((factor) => !wanted.has(factor)).map((factor): Term => [meansOf(factor), 1]);
    const coming = [...wanted].filter((factor) => !this.held.has(factor)).map((factor): Term => [meansOf(factor), -1]);
    if (!leaving.length && !coming.length) return;
    this.rowSquares = this.add(this.matrix, [...leaving, ...coming]);
    this.held = wanted;
    this.lastProduct = this.heldSquares = undefined;
  }

  /** For each entry of `side`, Σ W R v over the other side. The next call overwrites the result, and no caller may. */
  times(side: Side, v: Float64Array): Float64Array {
    if (this.lastProduct?.side !== side || this.lastProduct.v !== v) {
      this.observed.times(this.matrix, side, v, this.products[side]);
      this.lastProduct = { side, v };
    }
    return this.products[side];
  }

  /** For each entry of the margin, the sum of W times the expected squared residual, with one more factor taken off. */
  marginSquares(factor: Factor): Float64Array {
    const { margin } = this;
    const [own, other] = [factor[margin], factor[otherSide(margin)]];
    const products = this.times(margin, other.mean);
    const weights = this.observed.weigh(margin, other.secondMoment);
    this.heldSquares ??= this.squaresOfHeld();
    return this.heldSquares.map(
      (squares, j) => squares - 2 * own.mean[j] * products[j] + own.secondMoment[j] * weights[j],
    );
  }

  /** The same for every entry of the data, where W holds only 0 and 1. It is a kernel array of the caller's scope. */
  allSquares(factor: Factor): Matrix {
    const squares = this.observed.newMatrix();
    const { data } = squares;
    data.set(this.matrix.data);
    this.add(squares, [[meansOf(factor), -1]]);
    for (let at = 0; at < data.length; at++) data[at] *= data[at];
    const variances = [...this.held, factor].flatMap(([l, f]): Term[] => [
      [[l.secondMoment, f.secondMoment], 1],
      [[entrywise(l.mean, l.mean), entrywise(f.mean, f.mean)], -1],
    ]);
    this.add(squares, variances);
    return squares;
  }

  /** target += W ∘ Σ terms. Returns the sums of its rows' squares where they cost nothing more. */
  private add(target: Matrix, terms: Term[]): Float64Array | undefined {
    const { short, weights } = this.observed;
    const count = Math.max(2, terms.length);
    return withKernelScope(() => {
      const [left, right] = [kernelMatrix(count, target.rows), kernelMatrix(count, target.columns)];
      for (const [k, [vectors, multiple]] of terms.entries()) {
        axpy(multiple, vectors[short], rowOf(left, k));
        rowOf(right, k).set(vectors[otherSide(short)]);
      }
      if (!weights && count === 2) return addRankTwo(target, left, right);
      const into = weights ? this.observed.newMatrix() : target;
      multiply(left, right, { transposeA: true, into, accumulate: true });
      if (weights) addWeighted(target.data, weights.data, into.data);
      return undefined;
    });
  }

  private squaresOfHeld(): Float64Array {
    const squares = this.squaresOfMatrix();
    for (const factor of this.held) axpy(1, this.varianceOf(factor), squares);
    return squares;
  }

  private squaresOfMatrix(): Float64Array {
    const { matrix, margin } = this;
    const { weights, short, sizes } = this.observed;
    const squares = new Float64Array(sizes[margin]);
    if (margin === short && !weights) {
      return this.rowSquares?.slice() ?? squares.map((_, i) => dot(rowOf(matrix, i), rowOf(matrix, i)));
    }
    addUnweightedSquares(matrix, weights?.data, margin === short, squares);
    return squares;
  }

  /** What a factor's uncertainty adds to the squares of each entry of the margin. */
  private varianceOf(factor: Factor): Float64Array {
    const known = this.variances.get(factor);
    if (known) return known;
    const { margin, observed } = this;
    const [own, other] = [factor[margin], factor[otherSide(margin)]];
    const [seconds, squares] = [observed.weigh(margin, other.secondMoment), observed.weighSquares(margin, other.mean)];
    const variance = own.mean.map((mean, j) => own.secondMoment[j] * seconds[j] - mean * mean * squares[j]);
    this.variances.set(factor, variance);
    return variance;
  }
}
