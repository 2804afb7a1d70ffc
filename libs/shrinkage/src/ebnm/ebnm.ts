import { ebnmRequestDefaults } from '@locusmesh/contracts/defaults';
import { badInput, plural } from '@locusmesh/errors';
import { type Matrix, Random, requireMemory, zeros } from '@locusmesh/math';
import { mixtureFor, posteriorMoments } from '../normal-means/moments';
import { type Observations, asDoubles, isWithinReach, perRow } from '../normal-means/observations';
import { piecesOf, splitAtZero } from '../normal-means/pieces';
import { Posterior, lfsrOf } from '../normal-means/posterior';
import { type Prior, isFlat } from '../normal-means/prior';
import { Quantiles } from '../normal-means/quantiles';
import type { PriorFamily } from './families';
import { fitEbnmPrior } from './fit-prior';
import { type EbnmOptions, ebnmSettings } from './options';

export interface EbnmInput extends EbnmOptions {
  x: ArrayLike<number>;
  /** Standard errors: one for each observation, or one for all. Default: 1. */
  s?: ArrayLike<number> | number;
  /** Whether to give local false sign rates. */
  lfsr?: boolean;
  /** Probabilities at which to give posterior quantiles. */
  quantiles?: readonly number[];
  /** Adds the shortest interval with this posterior probability. */
  confint?: number;
  /** How many draws to make from each posterior. */
  nsim?: number;
  seed?: number;
}

/** What is there only if it was asked for. */
interface Extras {
  lfsr?: Float64Array;
  /** A column for each probability. */
  quantiles: Float64Array[];
  ciLower?: Float64Array;
  ciUpper?: Float64Array;
  /** A row for each observation, and a column for each draw. */
  samples?: Matrix;
}

export interface EbnmFit extends Extras {
  priorFamily: PriorFamily;
  fittedG: Prior;
  /** Unset for the flat prior. */
  logLikelihood?: number;
  /** The number of free parameters. */
  df: number;
  mean: Float64Array;
  sd: Float64Array;
  warnings: string[];
}

const MOST_DRAWS = 2e8;

function checkedRows(input: EbnmInput): Observations {
  const x = asDoubles(input.x);
  const s = perRow(input.s ?? 1, x.length);
  if (!x.length) throw badInput('NO_USABLE_ROWS', 'There are no observations.');
  if (s.length !== x.length) {
    throw badInput('LENGTHS_DIFFER', `x has ${plural(x.length, 'value')}, but s has ${s.length}.`);
  }
  for (let i = 0; i < x.length; i++) {
    if (isWithinReach(x[i], s[i])) continue;
    if (!Number.isFinite(x[i])) throw badInput('MISSING_VALUE', `x is missing or infinite in row ${i + 1}.`);
    if (!(s[i] > 0 && s[i] < Infinity)) {
      throw badInput('BAD_SE', `The standard error s is ${s[i]} in row ${i + 1}, but must be positive and finite.`);
    }
    throw badInput('OUT_OF_RANGE', `Row ${i + 1} has an x, s or x / s beyond 1e±150.`);
  }
  return { x, s };
}

function checkExtras({ quantiles = [], confint, nsim = 0, x }: EbnmInput): void {
  const isProbability = (p: number): boolean => p > 0 && p < 1;
  if (!quantiles.every(isProbability)) throw badInput('BAD_OPTION', '--quantiles must be above 0 and below 1.');
  if (!isProbability(confint ?? 0.5)) throw badInput('BAD_OPTION', '--confint must be above 0 and below 1.');
  if (!Number.isInteger(nsim) || nsim < 0 || nsim * x.length > MOST_DRAWS) {
    throw badInput('BAD_OPTION', `--nsim must be a whole number, and give at most ${MOST_DRAWS} draws over all rows.`);
  }
}

function requireRoom({ x, lfsr, quantiles = [], confint, nsim = 0 }: EbnmInput): void {
  const columns = 4 + (lfsr ? 1 : 0) + quantiles.length + (confint ? 2 : 0) + nsim;
  requireMemory({
    what: `A result of ${plural(x.length, 'row')} and ${columns} columns`,
    otherBytes: 8 * x.length * columns,
    remedy:
      'ask for fewer --quantiles and draws, or give a fitted prior with --fix-g to one part of the rows at a time',
  });
}

function extrasOf(prior: Prior, rows: Observations, input: EbnmInput): Extras {
  const { quantiles: probabilities = [], confint = 0, nsim = 0, seed = ebnmRequestDefaults.seed } = input;
  const n = rows.x.length;
  const [lfsr, ciLower, ciUpper] = [input.lfsr, confint, confint].map((is) => (is ? new Float64Array(n) : undefined));
  const quantiles = probabilities.map(() => new Float64Array(n));
  const samples = nsim ? zeros(n, nsim) : undefined;
  if (!lfsr && !confint && !nsim && !quantiles.length) return { quantiles };
  const posterior = new Posterior(splitAtZero(piecesOf(mixtureFor(prior, rows))));
  const quantile = new Quantiles(posterior);
  const random = new Random(seed, 'ebnm');
  for (let i = 0; i < n; i++) {
    posterior.condition(rows.x[i], rows.s[i]);
    if (lfsr) {
      posterior.findSigns();
      lfsr[i] = lfsrOf(posterior);
    }
    for (let j = 0; j < quantiles.length; j++) quantiles[j][i] = quantile.at(probabilities[j]);
    if (ciLower && ciUpper) [ciLower[i], ciUpper[i]] = quantile.shortestInterval(confint);
    for (let j = 0; samples && j < nsim; j++) samples.data[i * nsim + j] = quantile.at(random.uniform());
  }
  return { lfsr, quantiles, ciLower, ciUpper, samples };
}

/**
 * Empirical Bayes normal means (Willwerscheid, Carbonetto and Stephens 2025): with x ~ N(θ, s²) and θ ~ g, finds the
 * likeliest g in a family, and each θ's posterior under it.
 */
export function ebnm(input: EbnmInput): EbnmFit {
  const settings = ebnmSettings(input);
  const { priorFamily, warnings } = settings;
  checkExtras(input);
  requireRoom(input);
  const rows = checkedRows(input);
  const { prior, df, converged } = fitEbnmPrior(rows, settings);
  if (!converged) warnings.push(`The prior had not converged after ${settings.maxiter} steps; raise --maxiter.`);
  const { mean, variance: sd, logLikelihood } = posteriorMoments(prior, rows);
  for (let i = 0; i < sd.length; i++) sd[i] = Math.sqrt(sd[i]);
  return {
    priorFamily,
    fittedG: prior,
    logLikelihood: isFlat(prior) ? undefined : logLikelihood,
    df,
    mean,
    sd,
    ...extrasOf(prior, rows, input),
    warnings,
  };
}
