import { badInput } from '@locusmesh/errors';
import { dot, sum, withKernelScope } from '@locusmesh/math';
import type { FlashData, Observed } from './data';
import { type BySide, COLUMNS, type Factor, ROWS, type Side } from './factor';
import { Residuals } from './residuals';

export type VarType = 'by_column' | 'by_row' | 'constant' | 'zero' | 'kronecker';

/** The precision of entry (i, j) is W times the scale of row i and that of column j. A side without scales has 1. */
export interface Precision {
  scales: BySide<Float64Array | undefined>;
  /** The expected log-likelihood of the data. */
  logLikelihood: number;
}

/** A variance is at least this share of its data's mean square, below which it would be lost in rounding. */
const LEAST_VARIANCE = 1e-10;
const KRONECKER_TOLERANCE = 1e-8;
const MOST_KRONECKER_ROUNDS = 200;
const LOG_2PI = Math.log(2 * Math.PI);

export function checkedVarType(given: string, s: FlashData['s']): VarType {
  const varType = given === 'kroneker' ? 'kronecker' : given;
  if (!['by_column', 'by_row', 'constant', 'zero', 'kronecker'].includes(varType)) {
    throw badInput('BAD_OPTION', '--var-type must be one of by_column, by_row, constant, zero, kronecker.');
  }
  if (varType === 'zero' && s === undefined) {
    throw badInput('MISSING_OPTION', '--var-type zero estimates no variance, so it needs standard errors: give --S.');
  }
  if (varType !== 'zero' && s !== undefined) {
    throw badInput('CONFLICTING_OPTIONS', 'Standard errors (--S) can be used only with --var-type zero.');
  }
  if (typeof s === 'number' && !(s > 0 && s < Infinity)) throw badInput('BAD_SE', '--S must be positive and finite.');
  return varType as VarType;
}

const weightedLogSum = (counts: Float64Array, values: Float64Array): number => dot(counts, values.map(Math.log));

/** Estimates the residual variances of one type. */
export class NoiseModel {
  readonly residuals: Residuals;
  private readonly margin: Side;
  private readonly count: number;
  private readonly floors: BySide<Float64Array>;
  private readonly logWeightSum: number;

  constructor(
    private readonly observed: Observed,
    readonly varType: VarType,
    private readonly s: FlashData['s'],
  ) {
    const { counts, squares, weights } = observed;
    this.margin = varType === 'by_row' ? ROWS : COLUMNS;
    this.residuals = new Residuals(observed, this.margin);
    this.count = sum(counts[ROWS]);
    const overall = sum(squares[ROWS]) / this.count || 1;
    const floorsOf = (side: Side): Float64Array =>
      squares[side].map((total, i) => LEAST_VARIANCE * (total / counts[side][i] || overall));
    this.floors = [floorsOf(ROWS), floorsOf(COLUMNS)];
    this.logWeightSum = weights?.data.reduce((total, weight) => total + (weight && Math.log(weight)), 0) ?? 0;
  }

  /** The best precision for the factors that the residuals hold, with one more. */
  estimate(factor: Factor, previous?: Precision): Precision {
    if (this.varType === 'kronecker') return withKernelScope(() => this.estimateKronecker(factor, previous));
    const squares = this.residuals.marginSquares(factor);
    const scales = this.variancesFrom(squares).map((variance) => 1 / variance);
    const logDeterminant = weightedLogSum(this.observed.counts[this.margin], scales) + this.logWeightSum;
    return {
      scales: this.margin === ROWS ? [scales, undefined] : [undefined, scales],
      logLikelihood: 0.5 * (logDeterminant - this.count * LOG_2PI - dot(scales, squares)),
    };
  }

  /** Σ 1 / τ over the observed entries. */
  totalVariance({ scales }: Precision): number {
    const { weights, sizes } = this.observed;
    if (weights && typeof this.s === 'object') return weights.data.reduce((total, w) => total + (w && 1 / w), 0);
    const [rows, columns] = sizes.map((size, side) =>
      new Float64Array(size).map((_, i) => 1 / (scales[side]?.[i] ?? 1)),
    );
    return dot(rows, this.observed.weigh(ROWS, columns));
  }

  /** The rows and columns that the fit leaves no residual in. */
  flooredNames({ scales }: Precision): string[] {
    if (this.varType === 'zero') return [];
    const isKronecker = this.varType === 'kronecker';
    return [ROWS, COLUMNS].flatMap((side) => {
      const isFloored = (scale: number, i: number): boolean =>
        isKronecker ? this.observed.squares[side][i] === 0 : scale * this.floors[side][i] > 0.999;
      return [...(scales[side] ?? [])].flatMap((scale, i) =>
        isFloored(scale, i) ? [this.observed.nameOf(side, i)] : [],
      );
    });
  }

  private variancesFrom(squares: Float64Array): Float64Array {
    const [counts, floors] = [this.observed.counts[this.margin], this.floors[this.margin]];
    if (this.varType === 'zero') return counts.map(() => (typeof this.s === 'number' ? this.s ** 2 : 1));
    if (this.varType !== 'constant') return squares.map((total, j) => Math.max(floors[j], total / counts[j]));
    return counts.slice().fill(Math.max(dot(floors, counts), sum(squares)) / this.count);
  }

  private estimateKronecker(factor: Factor, previous?: Precision): Precision {
    const { observed } = this;
    const squares = this.residuals.allSquares(factor);
    const scalesOf = (side: Side, others: Float64Array): Float64Array => {
      const typical = others.length / sum(others.map((scale) => 1 / scale));
      const totals = observed.times(squares, side, others);
      return totals.map((total, i) => 1 / Math.max(total / observed.counts[side][i], typical * this.floors[side][i]));
    };
    let columns = previous?.scales[COLUMNS] ?? new Float64Array(observed.sizes[COLUMNS]).fill(1);
    let rows = scalesOf(ROWS, columns);
    for (let round = 0; round < MOST_KRONECKER_ROUNDS; round++) {
      const before = columns;
      columns = scalesOf(COLUMNS, rows);
      // Only the product has a scale, so the columns' variances are kept at a mean of 1.
      const meanVariance = sum(columns.map((scale) => 1 / scale)) / columns.length;
      columns = columns.map((scale) => scale * meanVariance);
      rows = scalesOf(ROWS, columns);
      if (columns.every((scale, j) => Math.abs(scale / before[j] - 1) < KRONECKER_TOLERANCE)) break;
    }
    const logDeterminant =
      weightedLogSum(observed.counts[ROWS], rows) + weightedLogSum(observed.counts[COLUMNS], columns);
    const misfit = dot(rows, observed.times(squares, ROWS, columns));
    return { scales: [rows, columns], logLikelihood: 0.5 * (logDeterminant - this.count * LOG_2PI - misfit) };
  }
}
