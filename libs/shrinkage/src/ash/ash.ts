import { ashRequestDefaults } from '@locusmesh/contracts/defaults';
import { badInput, plural } from '@locusmesh/errors';
import { requireMemory } from '@locusmesh/math';
import { noiseOf } from '../normal-means/noise';
import { piecesOf, splitAtZero, weightOnAtoms } from '../normal-means/pieces';
import { Posterior, type RowPosterior, lfsrOf } from '../normal-means/posterior';
import { type Mixture, type Prior, normalMixture } from '../normal-means/prior';
import { Quantiles } from '../normal-means/quantiles';
import { forEachPosterior } from '../normal-means/row-posteriors';
import { type AshData, type Effects, checkedEffects } from './effects';
import { type AshOptions, ashSettings, fitAshPrior } from './fit-prior';
import { TailMeans } from './tail-means';

const { log, sqrt } = Math;

/** Two inputs, eight results, and room to sort. */
const DOUBLES_PER_ROW = 12;

export interface AshInput extends AshData, AshOptions {
  /** The prior is on β / seᵅ. */
  alpha?: number;
  /** Adds equal-tailed credible intervals of this level. */
  ciLevel?: number;
}

/** A value for every row. Probabilities refer to zero, wherever the mode is. */
interface AshPosteriors {
  negativeProb: Float64Array;
  positiveProb: Float64Array;
  lfsr: Float64Array;
  lfdr: Float64Array;
  posteriorMean: Float64Array;
  posteriorSd: Float64Array;
  ciLower?: Float64Array;
  ciUpper?: Float64Array;
}

export interface AshFit extends AshPosteriors {
  /** NaN for rows that were not fitted. */
  svalue: Float64Array;
  qvalue: Float64Array;
  fittedG: Prior;
  nUsed: number;
  loglik: number;
  /** Against all effects being zero. */
  logLr: number;
  penalizedLoglik: number;
  /** Unset with a given prior. */
  mode?: number;
  /** The weight on atoms. */
  pi0: number;
  /** As in force, once `method` has had its say. */
  pointmass: boolean;
  prior: 'nullbiased' | 'uniform';
  iterations: number;
  converged: boolean;
  warnings: string[];
}

/** Writes posteriors into the table's columns. */
class Columns {
  readonly values: AshPosteriors;

  constructor(
    n: number,
    readonly ciLevel?: number,
  ) {
    const column = (): Float64Array => new Float64Array(n);
    const rates = { negativeProb: column(), positiveProb: column(), lfsr: column(), lfdr: column() };
    const intervals = ciLevel === undefined ? {} : { ciLower: column(), ciUpper: column() };
    this.values = { ...rates, posteriorMean: column(), posteriorSd: column(), ...intervals };
  }

  record(row: number, posterior: RowPosterior, unit: number): void {
    const { values } = this;
    values.negativeProb[row] = posterior.negative;
    values.positiveProb[row] = posterior.positive;
    values.lfsr[row] = lfsrOf(posterior);
    values.lfdr[row] = posterior.zero;
    values.posteriorMean[row] = inUnits(posterior.mean, unit);
    values.posteriorSd[row] = inUnits(sqrt(posterior.variance), unit);
  }

  recordWithInterval(row: number, posterior: Posterior, quantiles: Quantiles, unit: number): void {
    const { values, ciLevel } = this;
    posterior.findSigns();
    this.record(row, posterior, unit);
    if (ciLevel === undefined || !values.ciLower || !values.ciUpper) return;
    values.ciLower[row] = inUnits(quantiles.at((1 - ciLevel) / 2), unit);
    values.ciUpper[row] = inUnits(quantiles.at((1 + ciLevel) / 2), unit);
  }
}

/** Zero stays zero even where the unit, seᵅ, is infinite or missing. */
const inUnits = (value: number, unit: number): number => (value === 0 ? 0 : value * unit);

function recordUnusable(columns: Columns, effects: Effects, prior: Mixture, alpha: number): void {
  const { betahat, sebetahat, isUsable } = effects;
  const distributionOf = (mixture: Mixture): [Posterior, Quantiles] => {
    const distribution = new Posterior(splitAtZero(piecesOf(mixture)));
    distribution.conditionOnNothing();
    return [distribution, new Quantiles(distribution)];
  };
  const vague = distributionOf(prior);
  const signs = [-1, 0, 1].map((sign) => distributionOf(normalMixture([sign], [0])));
  for (let i = isUsable.indexOf(0); i >= 0; i = isUsable.indexOf(0, i + 1)) {
    const isExact = sebetahat[i] === 0 && Number.isFinite(betahat[i]);
    if (isExact) columns.recordWithInterval(i, ...signs[Math.sign(betahat[i]) + 1], Math.abs(betahat[i]));
    else columns.recordWithInterval(i, ...vague, sebetahat[i] ** alpha);
  }
}

function recordUsable(
  columns: Columns,
  { sebetahat, isUsable, usable }: Effects,
  prior: Mixture,
  { alpha, df }: { alpha: number; df: number },
): Pick<AshFit, 'loglik' | 'logLr'> {
  const [pieces, noise, { x, s }] = [splitAtZero(piecesOf(prior)), noiseOf(df), usable];
  const totals = { loglik: 0, nullLoglik: 0 };
  let row = -1;
  /** Moves on to the next usable row, counts its likelihoods, and returns its unit. */
  const advance = (at: number, { logLikelihood }: RowPosterior): number => {
    do row++;
    while (!isUsable[row]);
    const logSe = log(sebetahat[row]);
    totals.loglik += logLikelihood - alpha * logSe;
    totals.nullLoglik += noise.logPeak + noise.logKernel(x[at] / s[at]) - logSe;
    return alpha === 0 ? 1 : sebetahat[row] ** alpha;
  };
  if (df === Infinity && columns.ciLevel === undefined) {
    forEachPosterior(pieces, usable, (at, posterior) => {
      const unit = advance(at, posterior);
      columns.record(row, posterior, unit);
    });
  } else {
    const posterior = new Posterior(pieces, df);
    const quantiles = new Quantiles(posterior);
    for (let at = 0; at < x.length; at++) {
      posterior.condition(x[at], s[at]);
      const unit = advance(at, posterior);
      columns.recordWithInterval(row, posterior, quantiles, unit);
    }
  }
  return { loglik: totals.loglik, logLr: totals.loglik - totals.nullLoglik };
}

/** Adaptive shrinkage (Stephens 2017): fits a unimodal prior to many estimates, and gives each one's posterior. */
export function ash(input: AshInput): AshFit {
  const { alpha = ashRequestDefaults.alpha, ciLevel } = input;
  if (!Number.isFinite(alpha)) throw badInput('BAD_OPTION', '--alpha must be a finite number.');
  if (ciLevel !== undefined && !(ciLevel > 0 && ciLevel < 1)) {
    throw badInput('BAD_OPTION', '--ci-level must be above 0 and below 1.');
  }
  const settings = ashSettings(input);
  requireMemory({
    what: `Shrinking ${plural(input.betahat.length, 'row')}`,
    otherBytes: 8 * input.betahat.length * (DOUBLES_PER_ROW + (ciLevel === undefined ? 0 : 2)),
    remedy: 'fit the prior to a random subset, and give it as --g with --fixg to one part of the rows at a time',
  });
  const effects = checkedEffects(input, alpha);
  const { warnings, isUsable, usable } = effects;
  const { prior, penalty, mode, iterations, converged } = fitAshPrior(usable, settings);
  if (!converged) warnings.push(`The prior's weights had not converged after ${iterations} steps.`);
  if (settings.grange.some(Number.isFinite) && (settings.g || prior.type !== 'unimix')) {
    warnings.push('--grange was ignored: it cuts only the uniform components of a grid.');
  }
  const columns = new Columns(isUsable.length, ciLevel);
  const { loglik, logLr } = recordUsable(columns, effects, prior, { alpha, df: settings.df });
  recordUnusable(columns, effects, prior, alpha);
  const tailMeans = new TailMeans(isUsable, usable.x.length);
  return {
    ...columns.values,
    svalue: tailMeans.of(columns.values.lfsr),
    qvalue: tailMeans.of(columns.values.lfdr),
    fittedG: prior,
    nUsed: usable.x.length,
    loglik,
    logLr,
    penalizedLoglik: loglik + penalty,
    mode,
    pi0: weightOnAtoms(prior),
    pointmass: settings.pointmass,
    prior: settings.prior,
    iterations,
    converged,
    warnings,
  };
}
