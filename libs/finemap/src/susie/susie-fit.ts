import { type SusieOptionsDefaults, susieOptionsDefaults, withDefaults } from '@locusmesh/contracts/defaults';
import { badInput } from '@locusmesh/errors';
import { kernelVector, sum } from '@locusmesh/math';
import { type CredibleSet, findCredibleSets } from './credible-sets';
import { type IbssSettings, type SusieModel, runIbss } from './ibss';
import type { SingleEffect } from './single-effect';
import type { SusieData } from './susie-data';

export interface SusieOptions extends Partial<SusieOptionsDefaults> {
  /** The most effects to fit. Default: 10. */
  L?: number;
  /** Default: the trait's variance. */
  residualVariance?: number;
  /** One for each variant, on any scale. Default: equal. */
  priorWeights?: ArrayLike<number>;
  /** Called after each sweep. */
  onSweep?: (sweep: number, elbo: number) => void;
}

export interface SusieFit extends SusieModel {
  /** Each variant's posterior inclusion probability. */
  pip: Float64Array;
  /** Each variant's posterior mean effect, on the scale of the input. */
  coef: Float64Array;
  sets: CredibleSet[];
  elbo: number;
  warnings: string[];
}

const DEFAULT_EFFECTS = 10;

function logPriorOf(variants: number, priorWeights: ArrayLike<number> | undefined, nullWeight: number): Float64Array {
  const weights = priorWeights ? Array.from(priorWeights) : Array<number>(variants).fill(1);
  if (weights.length !== variants) {
    throw badInput('SIZES_DIFFER', `There are ${weights.length} prior weights for ${variants} variants.`);
  }
  const total = sum(weights);
  if (!weights.every((weight) => weight >= 0) || !(total > 0 && total < Infinity)) {
    throw badInput('BAD_PRIOR_WEIGHTS', 'Prior weights must not be missing or negative, nor all zero.');
  }
  const prior = weights.map((weight) => ((1 - nullWeight) * weight) / total);
  return Float64Array.from(nullWeight > 0 ? [...prior, nullWeight] : prior, Math.log);
}

/** "No variant" is a column of zeros at the end. */
function withNullColumn(data: SusieData): SusieData {
  const variants = data.xty.length;
  const extended = (values: Float64Array): Float64Array => {
    const longer = kernelVector(variants + 1);
    longer.set(values);
    return longer;
  };
  return {
    ...data,
    xty: extended(data.xty),
    diagonal: extended(data.diagonal),
    multiply: (b, out) => data.multiply(b.subarray(0, variants), out.subarray(0, variants)),
  };
}

function freshEffect(size: number, priorVariance: number): SingleEffect {
  const [alpha, mu, mu2, lbfVariable] = Array.from({ length: 4 }, () => new Float64Array(size));
  return { alpha: alpha.fill(1 / size), mu, mu2, lbfVariable, lbf: 0, priorVariance };
}

function convergenceWarnings({ converged, elboTrace }: SusieModel): string[] {
  if (!converged)
    return [`SuSiE did not converge in ${elboTrace.length} sweeps; raise --max-iter, and check that the LD matches.`];
  const [before, last] = elboTrace.slice(-2);
  if (before - last <= 1e-6 + 1e-10 * Math.abs(last)) return [];
  return [
    `The ELBO fell by ${(before - last).toPrecision(3)} in the last sweep, a sign that the LD does not match the statistics.`,
  ];
}

/** The one SuSiE driver. Call it inside a kernel scope. */
export function fitSusie(
  given: SusieData,
  options: SusieOptions & Pick<IbssSettings, 'estimateResidualVariance' | 'afterSweep'>,
): SusieFit {
  const settings = withDefaults(susieOptionsDefaults, options);
  const variants = given.xty.length;
  const logPrior = logPriorOf(variants, settings.priorWeights, settings.nullWeight);
  const data = settings.nullWeight > 0 ? withNullColumn(given) : given;
  const traitVariance = data.yty / (data.n - 1);
  const count = Math.min(settings.L ?? DEFAULT_EFFECTS, logPrior.length);
  const shares = settings.scaledPriorVariance;
  if (shares.length !== 1 && shares.length !== count) {
    throw badInput(
      'SIZES_DIFFER',
      `--scaled-prior-variance has ${shares.length} numbers; give one, or one for each of the ${count} effects.`,
    );
  }
  const model: SusieModel = {
    effects: Array.from({ length: count }, (_, l) =>
      freshEffect(logPrior.length, shares[l % shares.length] * traitVariance),
    ),
    residualVariance: settings.residualVariance ?? traitVariance,
    elboTrace: [],
    converged: false,
  };
  const afterSweep = (): void => {
    settings.afterSweep?.(model);
    settings.onSweep?.(model.elboTrace.length, model.elboTrace[model.elboTrace.length - 1]);
  };
  runIbss(data, logPrior, model, { ...settings, afterSweep });

  const active = model.effects.filter(({ priorVariance }) => priorVariance > settings.priorTol);
  return {
    ...model,
    pip: data.scales.map((_, j) => 1 - active.reduce((absent, { alpha }) => absent * (1 - alpha[j]), 1)),
    coef: data.scales.map((scale, j) => sum(model.effects.map(({ alpha, mu }) => alpha[j] * mu[j])) / scale),
    sets: findCredibleSets(model.effects, data, settings),
    elbo: model.elboTrace[model.elboTrace.length - 1],
    warnings: convergenceWarnings(model),
  };
}
