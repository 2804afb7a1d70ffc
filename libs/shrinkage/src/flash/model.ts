import { LOG_SQRT_2PI, kernelVector, logInto, maximum, scaleInto, sum } from '@locusmesh/math';
import { posteriorMoments } from '../normal-means/moments';
import type { Observations } from '../normal-means/observations';
import type { Prior } from '../normal-means/prior';
import type { Observed } from './data';
import {
  type BySide,
  COLUMNS,
  type Factor,
  type FlashSide,
  ROWS,
  type Side,
  entrywise,
  isZero,
  otherSide,
  sizeOf,
  totalOf,
  zeroFactor,
} from './factor';
import type { NoiseModel, Precision } from './precision';
import type { Solver } from './solvers';

const { log, max, sqrt } = Math;

/** Factors, the precision that suits them best, and the evidence lower bound. */
export interface State {
  factors: readonly Factor[];
  precision: Precision;
  objective: number;
}

/** A factor with less than this share of the data's length is nothing. */
const LEAST_SIZE = 1e-7;
/** An entry that the other side tells nothing about gets this share of the greatest precision. */
const LEAST_PRECISION = 1e-20;
/** Below this precision, the other side is as good as zero. */
const NO_PRECISION = 1e-260;

/** Σ log s + E(θ − x)² / 2s²: minus the expected log-likelihood, without its 2π terms. */
function expectedMisfit({ x, s, hasOneError }: Observations, mean: Float64Array, variance: Float64Array): number {
  let squares = 0;
  if (hasOneError) {
    for (let i = 0; i < x.length; i++) squares += variance[i] + (mean[i] - x[i]) * (mean[i] - x[i]);
    return x.length * log(s[0]) + (0.5 * squares) / s[0] / s[0];
  }
  for (let i = 0; i < x.length; i++) squares += (variance[i] + (mean[i] - x[i]) * (mean[i] - x[i])) / (s[i] * s[i]);
  const logs = new Float64Array(s.length);
  logInto(s, logs);
  return sum(logs) + 0.5 * squares;
}

function addSquares(values: Float64Array, target: Float64Array): void {
  for (let i = 0; i < values.length; i++) target[i] += values[i] * values[i];
}

function solve(rows: Observations, solver: Solver, previous?: Prior): FlashSide {
  const { prior: g, penalty = 0 } = solver.fit(rows, previous);
  const { mean, variance, logLikelihood } = posteriorMoments(g, rows);
  const kl = logLikelihood + penalty + rows.x.length * LOG_SQRT_2PI + expectedMisfit(rows, mean, variance);
  addSquares(mean, variance);
  return { mean, secondMoment: variance, kl, g };
}

/** Finds x and s from Σ τ R f and Σ τ f², both without this side's own scales. */
function estimateInto({ x, s }: Observations, products: Float64Array, weights: Float64Array, own?: Float64Array): void {
  const least = LEAST_PRECISION * maximum(weights);
  for (let i = 0; i < x.length; i++) {
    const variance = 1 / max(least, weights[i]);
    x[i] = products[i] * variance;
    s[i] = sqrt(own ? variance / own[i] : variance);
  }
}

/** The steps of flash (Wang and Stephens 2021). Each takes a state and returns another. */
export class Model {
  readonly zero: Factor;
  private readonly leastSize: number;
  /** Room for each side's normal-means problem. */
  private readonly problems: Observations[];

  constructor(
    readonly observed: Observed,
    readonly noise: NoiseModel,
  ) {
    this.zero = zeroFactor(observed.sizes);
    this.problems = observed.sizes.map((size) => ({ x: kernelVector(size), s: kernelVector(size) }));
    this.leastSize = LEAST_SIZE * sqrt(sum(observed.squares[ROWS]));
  }

  /** The state of these factors. It is cheapest if factor k is the last or the next to be updated. */
  assess(factors: readonly Factor[], k: number, previous?: Precision): State {
    this.holdAllBut(factors, k);
    const precision = this.noise.estimate(factors[k] ?? this.zero, previous);
    return { factors, precision, objective: precision.logLikelihood + sum(factors.map(([l, f]) => l.kl + f.kl)) };
  }

  /** Updates the loadings of factor k, then its factor, then the precision. One that fades away becomes zero. */
  update({ factors, precision }: Omit<State, 'objective'>, k: number, solvers: BySide<Solver>): State {
    this.holdAllBut(factors, k);
    const sides: BySide<FlashSide> = [...factors[k]];
    for (const side of [ROWS, COLUMNS]) {
      const rows = this.normalMeans(side, sides[otherSide(side)], precision);
      sides[side] = rows ? solve(rows, solvers[side], sides[side].g) : this.zero[side];
    }
    return this.assess(factors.with(k, sizeOf(sides) > this.leastSize ? sides : this.zero), k, precision);
  }

  /** Zeroes those of the listed factors without which the objective is no lower, until there are no more. */
  nullCheck(start: State, kset: readonly number[]): State {
    let state = start;
    for (let before: State | undefined; before !== state;) {
      before = state;
      for (const k of kset) {
        if (isZero(state.factors[k])) continue;
        const without = this.assess(state.factors.with(k, this.zero), k, state.precision);
        if (without.objective >= state.objective) state = without;
      }
    }
    return state;
  }

  private holdAllBut(factors: readonly Factor[], k: number): void {
    this.noise.residuals.hold(factors.filter((_, j) => j !== k));
  }

  /** What the residuals say of one side, given the other. Unset if the other side is zero, and so says nothing. */
  private normalMeans(side: Side, other: FlashSide, { scales }: Precision): Observations | undefined {
    const [own, others] = [scales[side], scales[otherSide(side)]];
    const scaled = (v: Float64Array): Float64Array => (others ? entrywise(v, others) : v);
    const [rows, seconds] = [this.problems[side], scaled(other.secondMoment)];
    const weights = own || this.observed.weights ? this.observed.weigh(side, seconds) : undefined;
    const precision = weights ? maximum(weights) : totalOf(seconds);
    if (!(precision > NO_PRECISION)) return undefined;
    const products = this.noise.residuals.times(side, scaled(other.mean));
    if (weights) {
      estimateInto(rows, products, weights, own);
      return rows;
    }
    scaleInto(1 / precision, products, rows.x);
    return { x: rows.x, s: rows.s.fill(sqrt(1 / precision)), hasOneError: true };
  }
}
