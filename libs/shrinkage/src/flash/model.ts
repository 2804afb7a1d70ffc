import { LOG_SQRT_2PI, maximum, sum } from '@locusmesh/math';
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

function solve(rows: Observations, solver: Solver, previous?: Prior): FlashSide {
  const { x, s } = rows;
  const { prior: g, penalty = 0 } = solver.fit(rows, previous);
  const { mean, variance: secondMoment, logLikelihood } = posteriorMoments(g, rows);
  let kl = logLikelihood + penalty + x.length * LOG_SQRT_2PI;
  // Without missing entries s is often the same in every row.
  for (let i = 0, lastS = 0, logS = 0, halfPrecision = 0; i < x.length; i++) {
    if (s[i] !== lastS) {
      lastS = s[i];
      logS = log(lastS);
      halfPrecision = 0.5 / (lastS * lastS);
    }
    kl += logS + halfPrecision * (secondMoment[i] + (mean[i] - x[i]) * (mean[i] - x[i]));
    secondMoment[i] += mean[i] * mean[i];
  }
  return { mean, secondMoment, kl, g };
}

/** The steps of flash (Wang and Stephens 2021). Each takes a state and returns another. */
export class Model {
  readonly zero: Factor;
  private readonly leastSize: number;

  constructor(
    readonly observed: Observed,
    readonly noise: NoiseModel,
  ) {
    this.zero = zeroFactor(observed.sizes);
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
    const weights = this.observed.weigh(side, scaled(other.secondMoment));
    const least = LEAST_PRECISION * (this.observed.weights ? maximum(weights) : weights[0]);
    if (!(least > 1e-280)) return undefined;
    const x = this.noise.residuals.times(side, scaled(other.mean)).slice();
    if (!own && !this.observed.weights) {
      const variance = 1 / weights[0];
      for (let i = 0; i < x.length; i++) x[i] *= variance;
      return { x, s: weights.fill(sqrt(variance)) };
    }
    const s = weights;
    for (let i = 0; i < x.length; i++) {
      const variance = 1 / max(least, weights[i]);
      x[i] *= variance;
      s[i] = sqrt(own ? variance / own[i] : variance);
    }
    return { x, s };
  }
}
