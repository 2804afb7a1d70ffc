// A fit as callers see it: taken in as a start, and given out as the result.
import { badInput, plural } from '@locusmesh/errors';
import { type Matrix, multiply, sum, zeros } from '@locusmesh/math';
import { asDoubles } from '../normal-means/observations';
import { type Prior, checkedPrior } from '../normal-means/prior';
import { COLUMNS, type Factor, type FlashSide, ROWS, type Side, entrywise, isZero, lengthOf, sizeOf } from './factor';
import type { Model } from './model';
import type { VarType } from './precision';
import type { Outcome } from './stages';

/** One side of a factor to start from. Without them, second moments are the squared means, and `kl` is 0. */
export interface FlashStartSide {
  mean: ArrayLike<number>;
  secondMoment?: ArrayLike<number>;
  kl?: number;
  g?: Prior;
}

/** The rows' and the columns' side of each factor. A `FlashFit` is one. */
export interface FlashStart {
  l: readonly FlashStartSide[];
  f: readonly FlashStartSide[];
}

export interface FlashFit {
  /** Every factor's posterior, unscaled. One that a backfit made zero keeps its place. */
  l: FlashSide[];
  f: FlashSide[];
  /** The number of factors that are not zero. `loadings`, `factors`, `d` and `pve` hold only those. */
  nfactors: number;
  /** n × nfactors and p × nfactors, with columns of length 1. */
  loadings: Matrix;
  factors: Matrix;
  d: number[];
  /** The proportion of variance that each explains. */
  pve: number[];
  /** E[L] E[F]', at missing entries too. */
  fitted: Matrix;
  /** An entry's residual sd is the product of its row's and its column's, where the variance type has them. */
  rowSd?: Float64Array;
  columnSd?: Float64Array;
  varType: VarType;
  /** The evidence lower bound. */
  objective: number;
  /** Updates of new factors, and sweeps. */
  iterations: number;
  converged: boolean;
  warnings: string[];
}

const NAMED_IN_WARNING = 5;

function startSide(model: Model, side: Side, given: FlashStartSide, k: number): FlashSide {
  const size = model.observed.sizes[side];
  const mean = Float64Array.from(given.mean);
  const squares = entrywise(mean, mean);
  const seconds = given.secondMoment ? asDoubles(given.secondMoment) : squares;
  const wrong = [mean, seconds].find(({ length }) => length !== size);
  if (wrong) {
    const what = side === ROWS ? 'row' : 'column';
    const message = `The dimensions of --f-init do not match: it is for ${plural(wrong.length, what)}, and the data have ${size}.`;
    throw badInput('SHAPES_DIFFER', message);
  }
  const bad = squares.findIndex((square, i) => !(seconds[i] >= square * (1 - 1e-4) && seconds[i] < Infinity));
  if (bad >= 0) {
    const place = `factor ${k + 1} of --f-init, for ${model.observed.nameOf(side, bad)}`;
    throw badInput(
      'BAD_START',
      `In ${place}, a moment is missing or infinite, or the second is below the squared mean.`,
    );
  }
  const g = given.g && checkedPrior(given.g, `Factor ${k + 1} of --f-init`);
  return { mean, secondMoment: seconds.map((second, i) => Math.max(second, squares[i])), kl: given.kl ?? 0, g };
}

export function startingFactors(model: Model, { l, f }: FlashStart = { l: [], f: [] }): Factor[] {
  if (l.length !== f.length) {
    throw badInput(
      'SHAPES_DIFFER',
      `--f-init has loadings for ${plural(l.length, 'factor')}, but ${f.length} factors.`,
    );
  }
  return l.map((loadings, k) => {
    const factor: Factor = [startSide(model, ROWS, loadings, k), startSide(model, COLUMNS, f[k], k)];
    return isZero(factor) ? model.zero : factor;
  });
}

function setColumn({ rows, columns, data }: Matrix, column: number, vector: Float64Array, scale: number): void {
  for (let i = 0; i < rows; i++) data[i * columns + column] = scale * vector[i];
}

function asColumns(rows: number, vectors: Float64Array[], scaleOf: (vector: Float64Array) => number): Matrix {
  const matrix = zeros(rows, vectors.length);
  for (const [k, vector] of vectors.entries()) setColumn(matrix, k, vector, scaleOf(vector));
  return matrix;
}

function warningsOf({ noise }: Model, { state, converged }: Outcome): string[] {
  const warnings = converged ? [] : ['The fit reached its limit of iterations before it had converged.'];
  const floored = noise.flooredNames(state.precision);
  if (!floored.length) return warnings;
  const named = floored.slice(0, NAMED_IN_WARNING).join(', ') + (floored.length > NAMED_IN_WARNING ? ', …' : '');
  return [
    ...warnings,
    `No residual variance is left in ${named}, so it was held at a floor, which inflates the objective.`,
  ];
}

export function finishedFit(model: Model, outcome: Outcome): FlashFit {
  const { state, iterations, converged } = outcome;
  const { sizes } = model.observed;
  const kept = state.factors.filter((factor) => !isZero(factor));
  const matrixOf = (side: Side, scaleOf: (vector: Float64Array) => number): Matrix =>
    asColumns(
      sizes[side],
      kept.map((factor) => factor[side].mean),
      scaleOf,
    );
  const [loadings, factors] = [ROWS, COLUMNS].map((side) => matrixOf(side, (vector) => 1 / lengthOf(vector)));
  const [l, f] = [ROWS, COLUMNS].map((side) => matrixOf(side, () => 1));
  const d = kept.map(sizeOf);
  const total = sum(d.map((size) => size * size)) + model.noise.totalVariance(state.precision);
  const { varType } = model.noise;
  const [rowSd, columnSd] =
    varType === 'zero' ? [] : state.precision.scales.map((scales) => scales?.map((scale) => scale ** -0.5));
  return {
    l: state.factors.map((factor) => factor[ROWS]),
    f: state.factors.map((factor) => factor[COLUMNS]),
    nfactors: kept.length,
    loadings,
    factors,
    d,
    pve: d.map((size) => (size * size) / total),
    fitted: multiply(l, f, { transposeB: true }),
    rowSd,
    columnSd,
    varType,
    objective: state.objective,
    iterations,
    converged,
    warnings: warningsOf(model, outcome),
  };
}
