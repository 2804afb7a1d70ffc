import { type SusieOptionsDefaults, susieOptionsDefaults, withDefaults } from '@locusmesh/contracts/defaults';
import { badInput, plural } from '@locusmesh/errors';
import { kernelVector, requireMemory, withKernelScope } from '@locusmesh/math';
import { type CredibleSet, type DroppedSet, findCredibleSets } from './credible-sets';
import { type IbssSettings, type SusieModel, runIbss } from './ibss';
import { type SusieStart, countEffects, logPriorOf, startingEffect } from './start';
import type { SusieData } from './susie-data';

export interface SusieOptions extends Partial<SusieOptionsDefaults> {
  /** The most effects to fit. Default: 10, or as many as the start has. */
  L?: number;
  /** Default: the trait's variance. */
  residualVariance?: number;
  /** One for each variant, on any scale. They share what the null weight leaves. Default: equal. */
  priorWeights?: ArrayLike<number>;
  start?: SusieStart;
  /** Keep the state before each sweep. */
  trackFit?: boolean;
  /** Called after each sweep. */
  onSweep?: (sweep: number, elbo: number) => void;
}

export interface CoreOptions extends SusieOptions {
  estimateResidualVariance: boolean;
  residualVarianceLowerbound?: number;
  residualVarianceUpperbound?: number;
  /** A fixed prior variance for each variable, on the fitting scale. Each effect's `priorVariance` then stays at 1. */
  priorVariances?: ArrayLike<number>;
  /** Keep sets without looking at their correlations. */
  skipPurity?: boolean;
  /** Sees the model after each sweep and after refinement, and may throw. */
  check?: (model: SusieModel) => void;
}

/** The state before a sweep. */
export interface SweepState {
  residualVariance: number;
  effects: { alpha: Float64Array; priorVariance: number }[];
}

export interface SusieFit extends SusieModel {
  /** Each variant's posterior inclusion probability. */
  pip: Float64Array;
  /** Each variant's posterior mean effect, on the scale of the input. */
  coef: Float64Array;
  sets: CredibleSet[];
  droppedSets: DroppedSet[];
  elbo: number;
  /** Empty without `trackFit`. */
  trace: SweepState[];
  warnings: string[];
}

type Settings = SusieOptionsDefaults & Omit<CoreOptions, keyof SusieOptionsDefaults>;
type Run = Omit<SusieFit, 'pip' | 'coef' | 'warnings'>;

function padded(values: ArrayLike<number>, size: number): Float64Array {
  const longer = kernelVector(size);
  longer.set(values);
  return longer;
}

/** "No variant" is a column of zeros at the end. */
function withNullColumn(data: SusieData): SusieData {
  const variants = data.xty.length;
  return {
    ...data,
    xty: padded(data.xty, variants + 1),
    diagonal: padded(data.diagonal, variants + 1),
    multiply: (b, out) => data.multiply(b.subarray(0, variants), out.subarray(0, variants)),
  };
}

function startingModel(data: SusieData, settings: Settings & { L: number }): SusieModel {
  const { L, start, scaledPriorVariance: shares, priorVariances } = settings;
  if (shares.length !== 1 && shares.length !== L) {
    const message = `--scaled-prior-variance has ${shares.length} numbers; give one, or one for each of the ${L} effects.`;
    throw badInput('SIZES_DIFFER', message);
  }
  const traitVariance = data.traitVariance ?? data.yty / (data.n - 1);
  const shape = { size: data.xty.length, variants: data.scales.length };
  return {
    effects: Array.from({ length: L }, (_, l) =>
      startingEffect(shape, priorVariances ? 1 : shares[l % shares.length] * traitVariance, start?.effects[l]),
    ),
    residualVariance: start?.residualVariance ?? settings.residualVariance ?? traitVariance,
    elboTrace: [],
    converged: false,
  };
}

function runFromStart(data: SusieData, settings: Settings & { L: number }): Run {
  const { priorVariances } = settings;
  const logPrior = logPriorOf(data.scales.length, settings.priorWeights, settings.nullWeight);
  const model = startingModel(data, settings);
  const trace: SweepState[] = [];
  const hooks: Pick<IbssSettings, 'beforeSweep' | 'afterSweep'> = {
    beforeSweep({ residualVariance, effects }) {
      if (!settings.trackFit) return;
      const copies = effects.map(({ alpha, priorVariance }) => ({ alpha: alpha.slice(), priorVariance }));
      trace.push({ residualVariance, effects: copies });
    },
    afterSweep({ elboTrace }) {
      settings.check?.(model);
      settings.onSweep?.(elboTrace.length, elboTrace[elboTrace.length - 1]);
    },
  };
  withKernelScope(() => {
    const fixed = priorVariances && {
      varianceFactors: padded(priorVariances, logPrior.length),
      estimatePriorVariance: false,
    };
    runIbss(data, logPrior, model, { ...settings, ...fixed, ...hooks });
  });
  const elbo = model.elboTrace[model.elboTrace.length - 1];
  return { ...model, ...findCredibleSets(model.effects, data, settings), elbo, trace };
}

/** Escapes local optima by fitting without each set in turn, and starting again from there (Zou et al. 2022). */
function refine(first: Run, data: SusieData, settings: Settings & { L: number }): Run {
  const afresh = { ...settings, start: undefined, check: undefined, onSweep: undefined };
  const weights = Float64Array.from(data.scales, (_, j) => settings.priorWeights?.[j] ?? 1);
  for (let best = first; ;) {
    const current = best;
    for (const { members } of current.sets) {
      const priorWeights = weights.slice();
      for (const j of members) priorWeights[j] = 0;
      if (!priorWeights.some((weight) => weight > 0)) continue;
      const without = runFromStart(data, { ...afresh, priorWeights, trackFit: false, skipPurity: true });
      const effects = without.effects.map(({ alpha, mu }) => ({ alpha, mu }));
      const candidate = runFromStart(data, { ...afresh, start: { effects } });
      if (candidate.elbo > best.elbo) best = candidate;
    }
    if (best === current) return best;
    settings.check?.(best);
  }
}

function convergenceWarnings({ converged, elboTrace }: SusieModel): string[] {
  if (!converged) return [`SuSiE did not converge in ${plural(elboTrace.length, 'sweep')}; raise --max-iter.`];
  const [before, last] = elboTrace.slice(-2);
  if (before - last <= 1e-6 + 1e-10 * Math.abs(last)) return [];
  return [
    `The ELBO fell by ${(before - last).toPrecision(3)} in the last sweep, which can be a sign that the LD does not match the statistics.`,
  ];
}

function addMean(alpha: Float64Array, mu: Float64Array, scales: Float64Array, coef: Float64Array): void {
  for (let j = 0; j < coef.length; j++) coef[j] += (alpha[j] * mu[j]) / scales[j];
}

function discount(absent: Float64Array, alpha: Float64Array): void {
  for (let j = 0; j < absent.length; j++) absent[j] *= 1 - alpha[j];
}

/** A caller of the library may give percentages, which would quietly change the sets. */
function checkShares({ coverage, minAbsCorr }: Record<'coverage' | 'minAbsCorr', number>): void {
  if (!(coverage > 0 && coverage <= 1))
    throw badInput('BAD_OPTION', `coverage must be above 0 and at most 1, not ${coverage}.`);
  if (!(minAbsCorr >= 0 && minAbsCorr <= 1))
    throw badInput('BAD_OPTION', `minAbsCorr must be from 0 to 1, not ${minAbsCorr}.`);
}

/** The one SuSiE driver. Call it inside a kernel scope. What it returns outlives that scope. */
export function fitSusie(given: SusieData, options: CoreOptions): SusieFit {
  const warnings: string[] = [];
  const chosen = withDefaults(susieOptionsDefaults, options);
  checkShares(chosen);
  const data = chosen.nullWeight > 0 ? withNullColumn(given) : given;
  const settings = { ...chosen, L: countEffects(data.xty.length, chosen, warnings) };
  const vectorBytes = 8 * settings.L * data.xty.length;
  requireMemory({
    what: `A fit of ${plural(settings.L, 'effect')} to ${plural(given.xty.length, 'variant')}`,
    kernelBytes: 2 * vectorBytes,
    otherBytes: 4 * vectorBytes,
    remedy: 'lower --L, or fit a smaller region',
  });
  const first = runFromStart(data, settings);
  const run = settings.refine ? refine(first, data, settings) : first;

  const absent = new Float64Array(data.scales.length).fill(1);
  const coef = new Float64Array(absent.length);
  for (const { alpha, mu, priorVariance } of run.effects) {
    addMean(alpha, mu, data.scales, coef);
    if (priorVariance > settings.priorTol) discount(absent, alpha);
  }
  return { ...run, pip: absent.map((share) => 1 - share), coef, warnings: [...warnings, ...convergenceWarnings(run)] };
}
