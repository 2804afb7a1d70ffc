import { type BySide, type Factor, type FlashSide, isZero } from './factor';
import type { Model, State } from './model';
import type { Solver } from './solvers';

export interface StageOptions {
  tol: number;
  nullcheck: boolean;
  /** Called after each update of a new factor and each sweep. */
  onIteration?: (stage: string, iteration: number, objective: number) => void;
}

export interface Outcome {
  state: State;
  iterations: number;
  converged: boolean;
}

const MOST_GREEDY_ITERATIONS = 5000;
// How far a sweep's start is carried past the last state, as a multiple of the last move. These are flashier's.
const [FIRST_LEAP, LEAP_GROWTH, LONGEST_LEAP] = [0.5, 1.2, 2];

const better = (before: State, after: State): State => (after.objective >= before.objective ? after : before);

function carryOn(mean: Float64Array, secondMoment: Float64Array, meanBefore: Float64Array, leap: number): void {
  for (let i = 0; i < mean.length; i++) {
    const variance = secondMoment[i] - mean[i] * mean[i];
    const moved = mean[i] + leap * (mean[i] - meanBefore[i]);
    mean[i] = moved;
    secondMoment[i] = moved * moved + (variance > 0 ? variance : 0);
  }
}

/** Carries the means on along their last move, and keeps the variances. */
function leapFrom(before: FlashSide, now: FlashSide, leap: number): FlashSide {
  const side = { ...now, mean: now.mean.slice(), secondMoment: now.secondMoment.slice() };
  carryOn(side.mean, side.secondMoment, before.mean, leap);
  return side;
}

/** The solvers of the factors to update, by their index, in order. */
export type Sweep = Map<number, BySide<Solver>>;

/** The first sweep is a plain one, and never the last by choice: a start's objective may lack its priors' terms. */
function sweepUntilSettled(
  model: Model,
  start: State,
  sweep: Sweep,
  options: StageOptions & { maxiter: number; stage: string },
): Outcome {
  const sweepFrom = (from: State): State =>
    [...sweep].reduce(
      (state, [k, solvers]) => (isZero(state.factors[k]) ? state : model.update(state, k, solvers)),
      from,
    );
  const leapt = (before: State, now: State, leap: number): State => ({
    ...now,
    factors: now.factors.map((factor, k): Factor => {
      if (!sweep.has(k) || isZero(factor)) return factor;
      const [l, f] = before.factors[k];
      return [leapFrom(l, factor[0], leap), leapFrom(f, factor[1], leap)];
    }),
  });
  const lostFactor = (now: State, next: State): boolean =>
    next.factors.some((factor, k) => isZero(factor) && !isZero(now.factors[k]));

  let [before, state, leap] = [start, sweepFrom(start), FIRST_LEAP];
  for (let iterations = 1; iterations < options.maxiter;) {
    let next = sweepFrom(leapt(before, state, leap));
    const hasPaid = next.objective - state.objective > options.tol && !lostFactor(state, next);
    leap = hasPaid ? Math.min(LONGEST_LEAP, leap * LEAP_GROWTH) : leap / 2;
    if (!hasPaid) next = sweepFrom(state);
    iterations++;
    options.onIteration?.(options.stage, iterations, next.objective);
    if (!(next.objective - state.objective > options.tol))
      return { state: better(state, next), iterations, converged: true };
    [before, state] = [state, next];
  }
  return { state, iterations: options.maxiter, converged: false };
}

/** Adds a factor and updates it alone. If it does not last, the outcome has the state that was given. */
export function addFactor(
  model: Model,
  given: State,
  start: Factor,
  solvers: BySide<Solver>,
  options: StageOptions,
): Outcome {
  const k = given.factors.length;
  const widened = model.assess([...given.factors, start], k, given.precision);
  const limits = { ...options, maxiter: MOST_GREEDY_ITERATIONS, stage: `Factor ${k + 1}` };
  const outcome = sweepUntilSettled(model, widened, new Map([[k, solvers]]), limits);
  const state = options.nullcheck ? model.nullCheck(outcome.state, [k]) : outcome.state;
  return { ...outcome, state: isZero(state.factors[k]) ? given : state };
}

/** Sweeps over the factors until they settle, and again whenever the null check removes one. */
export function backfit(
  model: Model,
  start: State,
  sweep: Sweep,
  options: StageOptions & { maxiter: number },
): Outcome {
  for (let [from, iterations] = [start, 0]; ;) {
    const outcome = sweepUntilSettled(model, from, sweep, { ...options, stage: 'Backfit' });
    iterations += outcome.iterations;
    from = options.nullcheck ? model.nullCheck(outcome.state, [...sweep.keys()]) : outcome.state;
    const isAnyLeft = [...sweep.keys()].some((k) => !isZero(from.factors[k]));
    if (from === outcome.state || !isAnyLeft)
      return { state: from, iterations, converged: outcome.converged || !isAnyLeft };
  }
}
