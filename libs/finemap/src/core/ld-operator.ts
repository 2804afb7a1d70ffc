import {
  type FloatArray,
  type Matrix,
  combineRows,
  countNonZero,
  dot,
  inKernelMemory,
  isInKernelMemory,
  kernelMatrix,
  kernelVector,
  multiply,
  multiplyEntries,
  rowOf,
  withKernelScope,
  zeros,
} from '@locusmesh/math';
import { multiplySymmetric } from '@locusmesh/math/symmetric';
import type { Design } from './design';
import type { SusieData } from './susie-data';

/** A symmetric matrix, as a rule of correlations, that need never be formed. */
export interface LdOperator {
  size: number;
  /** out = R b. Both are kernel arrays, and most of b may be zero. */
  multiply(b: Float64Array, out: Float64Array): void;
  /** Asked for along the diagonal, and within credible sets with the same i many times running. */
  entry(i: number, j: number): number;
  /** A quicker way to `ldAmong`, where there is one. */
  among?(variants: ArrayLike<number>): Matrix;
}

/** The rows and columns of these variants, as a matrix. */
export function ldAmong(ld: LdOperator, variants: ArrayLike<number>): Matrix {
  if (ld.among) return ld.among(variants);
  const order = variants.length;
  const block = zeros(order, order);
  for (let i = 0; i < order; i++) {
    for (let j = 0; j <= i; j++)
      block.data[i * order + j] = block.data[j * order + i] = ld.entry(variants[i], variants[j]);
  }
  return block;
}

/** Rows of the lower triangle that one product gives. */
const STRIP = 64;

function correlationsOf(design: Design, variants: ArrayLike<number>): Matrix {
  const [order, { samples }] = [variants.length, design];
  const columns = kernelMatrix(order, samples);
  for (let i = 0; i < order; i++) design.column(variants[i], rowOf(columns, i));
  const span = (from: number, to: number): Matrix => ({
    rows: to - from,
    columns: samples,
    data: columns.data.subarray(from * samples, to * samples),
  });
  const lengths = Float64Array.from(variants, (j) => Math.sqrt(design.squares[j]) || Infinity);
  const block = zeros(order, order);
  for (let top = 0; top < order; top += STRIP) {
    const end = Math.min(order, top + STRIP);
    const { data } = multiply(span(top, end), span(0, end), { transposeB: true });
    for (let i = top; i < end; i++) {
      block.data[i * order + i] = 1;
      for (let j = 0; j < i; j++) {
        block.data[i * order + j] = block.data[j * order + i] = data[(i - top) * end + j] / (lengths[i] * lengths[j]);
      }
    }
  }
  return block;
}

export function matrixLd(given: Matrix<FloatArray>): LdOperator {
  const matrix = { ...given, data: inKernelMemory(given.data) };
  return {
    size: matrix.rows,
    multiply(b, out) {
      const isDense = countNonZero(b) > 0.6 * b.length && isInKernelMemory(b) && isInKernelMemory(out);
      (isDense ? multiplySymmetric : combineRows)(matrix, b, out);
    },
    entry: (i, j) => matrix.data[i * matrix.rows + j],
  };
}

/** The correlations of a design's columns, by two products with it. A constant column is correlated only with itself. */
export function designLd(design: Design): LdOperator {
  const size = design.squares.length;
  const factors = design.squares.map((square) => (square > 0 ? 1 / Math.sqrt(square) : 0));
  const scaled = kernelVector(size);
  const [scores, first, second] = Array.from({ length: 3 }, () => kernelVector(design.samples));
  const constant = [...factors.keys()].filter((j) => factors[j] === 0);
  let held = -1;
  return {
    size,
    multiply(b, out) {
      multiplyEntries(factors, b, scaled);
      design.times(scaled, scores);
      design.transposeTimes(scores, out);
      multiplyEntries(factors, out, out);
      for (const j of constant) out[j] = b[j];
    },
    entry(i, j) {
      if (i === j) return 1;
      if (held !== i) design.column((held = i), first);
      design.column(j, second);
      return dot(first, second) * factors[i] * factors[j];
    },
    among: (variants) => withKernelScope(() => correlationsOf(design, variants)),
  };
}

/** The regression with X'X = D R D, where D holds `roots`. Scales go onto vectors, so R is never copied. */
export function scaledLdData(
  ld: LdOperator,
  { n, yty, xty, roots }: Pick<SusieData, 'n' | 'yty' | 'xty'> & { roots: Float64Array },
  standardize: boolean,
): SusieData {
  const { size } = ld;
  const ldDiagonal = roots.map((_, j) => ld.entry(j, j));
  const squares = roots.map((root, j) => root * root * ldDiagonal[j]);
  const scales = squares.map((square) => (standardize && square > 0 ? Math.sqrt(square / (n - 1)) : 1));
  const factors = roots.map((root, j) => (squares[j] > 0 ? root / scales[j] : 0));
  const scaled = kernelVector(size);
  return {
    n,
    yty,
    scales,
    xty: inKernelMemory(xty.map((value, j) => (squares[j] > 0 ? value / scales[j] : 0))),
    diagonal: squares.map((square) => (standardize && square > 0 ? n - 1 : square)),
    multiply(b, out) {
      multiplyEntries(factors, b, scaled);
      ld.multiply(scaled, out);
      multiplyEntries(factors, out, out);
    },
    correlation: (i, j) => ld.entry(i, j) / Math.sqrt(ldDiagonal[i] * ldDiagonal[j]) || 0,
  };
}

/** z ~ N(R b, R), with no sample size. Fit it with `estimateResidualVariance: false`, which keeps that variance at 1. */
export function zScoreData(z: Float64Array, ld: LdOperator): SusieData {
  return scaledLdData(ld, { n: 2, yty: 1, xty: z, roots: new Float64Array(z.length).fill(1) }, false);
}
