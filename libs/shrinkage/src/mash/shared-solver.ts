import {
  LOG_SQRT_2PI,
  type Matrix,
  axpy,
  dot,
  kernelMatrix,
  kernelVector,
  multiply,
  rowOf,
  sum,
  symmetricEigen,
  toDoubleMatrix,
} from '@locusmesh/math';
import { dotKernelRows, dotRows } from '@locusmesh/math/rows';
import { diagonalOf, matrixOf, pickRows } from '@locusmesh/math/small-matrices';
import { Whitening } from '../ud/whitening';
import type { Moments } from './moments';
import { projected } from './projection';
import type { Solver } from './solver';
import type { TermGroup, Terms } from './terms';

/** Eigenvalues below this share of the largest are rounding. */
const RANK_TOLERANCE = 1e-14;

interface DiagonalTerm {
  slot: number;
  /** ω²d / (1 + ω²d) for each eigenvalue d: both the shrinkage and the posterior variance along its direction. */
  shrinkage: Float64Array;
  halfLogDeterminant: number;
  variances?: Float64Array;
  covariance?: Float64Array;
}

/** A matrix diagonalised against V: U = G diag(d) G' and W V W' = I, so that each scale costs a sum over d. */
class DiagonalGroup {
  readonly w: Matrix;
  private readonly g: Matrix;
  private readonly terms: DiagonalTerm[];
  private readonly shrunk: Float64Array;
  private loadings?: Matrix;

  constructor(
    private readonly group: TermGroup,
    whitening: Whitening,
  ) {
    const { values, vectors } = symmetricEigen(whitening.whiten(group.matrix));
    const kept = [...values.keys()].filter((j) => values[j] > RANK_TOLERANCE * values[values.length - 1]);
    const directions = pickRows(vectors, kept);
    this.w = multiply(directions, whitening.inverseRoot);
    this.g = multiply(whitening.root, directions, { transposeB: true });
    this.shrunk = kernelVector(kept.length);
    this.terms = group.terms.map(({ slot, variance }) => {
      const ratios = Float64Array.from(kept, (j) => variance * values[j]);
      const shrinkage = ratios.map((ratio) => ratio / (1 + ratio));
      return { slot, shrinkage, halfLogDeterminant: sum(ratios.map(Math.log1p)) / 2 };
    });
  }

  /** `y` is W x. */
  logDensities(y: Float64Array, out: Float64Array): void {
    for (const { slot, shrinkage, halfLogDeterminant } of this.terms) {
      let explained = 0;
      for (let j = 0; j < y.length; j++) explained += shrinkage[j] * y[j] * y[j];
      out[slot] = out[0] + explained / 2 - halfLogDeterminant;
    }
  }

  project(combinations?: Matrix): void {
    const product = combinations ? multiply(combinations, this.g) : this.g;
    const loadings = (this.loadings ??= kernelMatrix(product.rows, product.columns));
    loadings.data.set(product.data);
    const priorVariances = diagonalOf(projected(this.group.matrix, combinations).prior);
    for (const [r, variance] of priorVariances.entries()) if (variance === 0) rowOf(loadings, r).fill(0);
    const squares = { ...loadings, data: loadings.data.map((loading) => loading * loading) };
    for (const term of this.terms) {
      dotRows(squares, term.shrinkage, (term.variances ??= kernelVector(loadings.rows)));
      term.covariance = undefined;
    }
  }

  addPosteriors(y: Float64Array, weights: Float64Array, means: Float64Array, moments: Moments): void {
    const { shrunk, loadings } = this;
    for (const term of this.terms) {
      const weight = weights[term.slot];
      if (weight === 0 || !loadings || !term.variances) continue;
      for (let j = 0; j < y.length; j++) shrunk[j] = term.shrinkage[j] * y[j];
      dotKernelRows(loadings, shrunk, means);
      moments.add(weight, means, term.variances);
      if (moments.covariance) axpy(weight, (term.covariance ??= covarianceOf(loadings, term)), moments.covariance);
    }
  }
}

function covarianceOf({ rows, columns, data }: Matrix, { shrinkage }: DiagonalTerm): Float64Array {
  const root = matrixOf(rows, columns, (r, j) => data[r * columns + j] * Math.sqrt(shrinkage[j]));
  return multiply(root, root, { transposeB: true }).data;
}

/** For complete rows that share one error covariance: a row costs one product with a matrix that was made once. */
export class SharedSolver implements Solver {
  readonly along: Float64Array;
  readonly information: Float64Array;
  private readonly groups: DiagonalGroup[];
  /** The whitener, V⁻¹u for each matrix of rank 1, and each group's W. */
  private readonly stack: Matrix;
  private readonly products: Float64Array;
  private readonly whitened: Float64Array;
  private readonly coordinates: Float64Array[];
  private readonly row: Float64Array;
  private readonly logPeak: number;
  private means?: Float64Array;

  constructor(
    private readonly x: Matrix,
    v: Matrix,
    { rank1, others }: Terms,
  ) {
    const whitening = new Whitening(v);
    const solved = rank1.map(({ factor }) => whitening.solve(factor));
    this.information = Float64Array.from(rank1, ({ factor }, k) => dot(factor, solved[k]));
    this.groups = others.map((group) => new DiagonalGroup(group, whitening));
    const parts = [whitening.inverseRoot, toDoubleMatrix(solved, 'U'), ...this.groups.map(({ w }) => w)];
    this.stack = kernelMatrix(sum(parts.map(({ rows }) => rows)), v.rows);
    this.products = kernelVector(this.stack.rows);
    let top = 0;
    [this.whitened, this.along, ...this.coordinates] = parts.map(({ rows, data }) => {
      this.stack.data.set(data, top * v.rows);
      return this.products.subarray(top, (top += rows));
    });
    this.row = kernelVector(v.rows);
    this.logPeak = -sum(diagonalOf(whitening.root).map(Math.log)) - v.rows * LOG_SQRT_2PI;
  }

  visit(row: number, logDensities: Float64Array): void {
    this.row.set(rowOf(this.x, row));
    dotKernelRows(this.stack, this.row, this.products);
    logDensities[0] = this.logPeak - dot(this.whitened, this.whitened) / 2;
    for (let k = 0; k < this.groups.length; k++) this.groups[k].logDensities(this.coordinates[k], logDensities);
  }

  project(combinations?: Matrix): void {
    for (const group of this.groups) group.project(combinations);
  }

  addPosteriors(weights: Float64Array, moments: Moments): void {
    const means = (this.means ??= kernelVector(moments.size));
    for (let k = 0; k < this.groups.length; k++)
      this.groups[k].addPosteriors(this.coordinates[k], weights, means, moments);
  }
}
