import {
  flashBackfitRequestDefaults,
  flashOptionsDefaults,
  flashRequestDefaults,
  withDefaults,
} from '@locusmesh/contracts/defaults';
import { badInput, plural } from '@locusmesh/errors';
import { Random, withKernelScope } from '@locusmesh/math';
import { type FlashData, Observed } from './data';
import { type FlashFit, type FlashStart, finishedFit, startingFactors } from './fit';
import { Model } from './model';
import { NoiseModel, type VarType, checkedVarType } from './precision';
import { type FlashPriors, solversFor } from './solvers';
import { type Outcome, type StageOptions, type Sweep, addFactor, backfit } from './stages';
import { type InitFn, startingFactor } from './start';

/** What both stages take. Names and defaults are flashr's. */
export interface FlashOptions extends FlashData, FlashPriors, Partial<StageOptions> {
  varType?: VarType | 'kroneker';
}

export interface FlashInput extends FlashOptions {
  fInit?: FlashStart;
  /** The most factors to add. */
  kmax?: number;
  greedy?: boolean;
  backfit?: boolean;
  initFn?: InitFn;
  seed?: number;
}

export interface FlashBackfitInput extends FlashOptions {
  fInit: FlashStart;
  /** The factors to update, counted from 1, in this order. Default: all. */
  kset?: readonly number[];
  maxiter?: number;
}

function fitWith(
  input: FlashOptions & { fInit?: FlashStart },
  stages: (model: Model, start: Outcome) => Outcome,
): FlashFit {
  const varType = checkedVarType(input.varType ?? flashOptionsDefaults.varType, input.s);
  return withKernelScope(() => {
    const observed = new Observed(input, varType === 'kronecker' ? 1 : 0);
    const model = new Model(observed, new NoiseModel(observed, varType, input.s));
    const state = model.assess(startingFactors(model, input.fInit), 0);
    return finishedFit(model, stages(model, { state, iterations: 0, converged: true }));
  });
}

/**
 * Empirical Bayes matrix factorisation (Wang and Stephens 2021): adds factors one at a time while each pays for
 * itself, and on request then refits them together.
 */
export function flash(input: FlashInput): FlashFit {
  const options = withDefaults({ ...flashOptionsDefaults, ...flashRequestDefaults }, input);
  if (!options.greedy && !input.fInit) {
    throw badInput('MISSING_OPTION', '--no-greedy adds no factor, so it needs some to start from: give --f-init.');
  }
  const given = input.fInit?.l.length ?? 0;
  const solversOf = (k: number): ReturnType<typeof solversFor> =>
    options.greedy ? solversFor(options, k - given, options.kmax) : solversFor(options, k, given);
  return fitWith(input, (model, start) => {
    let { state, iterations, converged } = start;
    for (let k = given; options.greedy && k < given + options.kmax && state.factors.length === k; k++) {
      const solvers = solversOf(k);
      const { residuals } = model.noise;
      residuals.hold(state.factors);
      const random = new Random(options.seed, 'flash', k);
      const factor = startingFactor(residuals, options.initFn, [solvers[0].sign, solvers[1].sign], random);
      const added = addFactor(model, state, factor, solvers, options);
      [state, iterations, converged] = [added.state, iterations + added.iterations, converged && added.converged];
    }
    if (!options.backfit || !state.factors.length) return { state, iterations, converged };
    const sweep: Sweep = new Map(state.factors.map((_, k) => [k, solversOf(k)]));
    const refitted = backfit(model, state, sweep, { ...options, maxiter: flashBackfitRequestDefaults.maxiter });
    return { ...refitted, iterations: iterations + refitted.iterations };
  });
}

/** Refits the factors of an earlier fit, or of the caller's own start, each in turn until they settle. */
export function flashBackfit(input: FlashBackfitInput): FlashFit {
  const options = withDefaults({ ...flashOptionsDefaults, ...flashBackfitRequestDefaults }, input);
  const count = input.fInit.l.length;
  const kset = input.kset?.length ? input.kset : Array.from({ length: count }, (_, k) => k + 1);
  for (const [position, k] of kset.entries()) {
    if (!(Number.isInteger(k) && k >= 1 && k <= count)) {
      throw badInput('BAD_OPTION', `--kset names factor ${k}, but --f-init has ${plural(count, 'factor')}.`);
    }
    if (kset.indexOf(k) < position) throw badInput('BAD_OPTION', `--kset names factor ${k} twice.`);
  }
  const sweep: Sweep = new Map(kset.map((k, position) => [k - 1, solversFor(options, position, kset.length)]));
  return fitWith(input, (model, start) => (count ? backfit(model, start.state, sweep, options) : start));
}
