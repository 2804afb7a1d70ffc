import { axpy, dot, kernelVector } from '@locusmesh/math';
import { LdMismatch } from './ld-mismatch';
import { type SingleEffect, SingleEffectRegression } from './single-effect';
import type { SusieData } from './susie-data';

export interface IbssSettings {
  estimatePriorVariance: boolean;
  estimatePriorMethod: 'optim' | 'EM' | 'simple';
  checkNullThreshold: number;
  estimateResidualVariance: boolean;
  residualVarianceLowerbound?: number;
  residualVarianceUpperbound?: number;
  maxIter: number;
  tol: number;
  varianceFactors?: Float64Array;
  beforeSweep?: (model: SusieModel) => void;
  /** Sees the model after each sweep, and may throw. */
  afterSweep?: (model: SusieModel) => void;
}

export interface SusieModel {
  effects: SingleEffect[];
  residualVariance: number;
  elboTrace: number[];
  converged: boolean;
}

/** Entries of an effect's mean that are this much smaller than its largest vanish in the rounding of X'X b anyway. */
const NEGLIGIBLE = 1e-16;

/** An effect with its posterior mean b and the product X'X b, which make both the residual and the ELBO cheap. */
interface Term {
  effect: SingleEffect;
  mean: Float64Array;
  product: Float64Array;
  divergence: number;
}

/** Returns whether any entry is not zero. */
function fillMean(alpha: Float64Array, mu: Float64Array, mean: Float64Array): boolean {
  let largest = 0;
  for (let j = 0; j < mean.length; j++) {
    mean[j] = alpha[j] * mu[j];
    largest = Math.max(largest, Math.abs(mean[j]));
  }
  for (let j = 0; j < mean.length; j++) if (Math.abs(mean[j]) < NEGLIGIBLE * largest) mean[j] = 0;
  return largest !== 0;
}

function refreshMean(data: SusieData, { effect, mean, product }: Term): void {
  if (fillMean(effect.alpha, effect.mu, mean)) data.multiply(mean, product);
  else product.fill(0);
}

/** Σ d α mu2 */
function expectedSquare(alpha: Float64Array, mu2: Float64Array, diagonal: Float64Array): number {
  let total = 0;
  for (let j = 0; j < diagonal.length; j++) total += diagonal[j] * alpha[j] * mu2[j];
  return total;
}

function updateEffect(
  effect: SingleEffect,
  regression: SingleEffectRegression,
  data: SusieData,
  settings: IbssSettings,
): void {
  const method = settings.estimatePriorVariance ? settings.estimatePriorMethod : undefined;
  const orZero = (variance: number): number =>
    regression.logBayesFactor(variance) <= settings.checkNullThreshold ? 0 : variance;
  if (method === 'optim') {
    const best = regression.bestPriorVariance(data.traitVariance ? data.traitVariance * (data.n - 1) : data.yty);
    if (regression.logBayesFactor(best) >= regression.logBayesFactor(effect.priorVariance)) effect.priorVariance = best;
  }
  if (method === 'optim' || method === 'simple') effect.priorVariance = orZero(effect.priorVariance);
  regression.update(effect);
  if (method === 'EM') effect.priorVariance = orZero(dot(effect.alpha, effect.mu2));
}

/** The expected residual sum of squares. `fitted` is X'X times the sum of the means. */
function expectedRss({ yty, xty, diagonal }: SusieData, terms: Term[], fitted: Float64Array): number {
  return terms.reduce(
    (total, { effect, mean, product }) =>
      total -
      2 * dot(mean, xty) +
      dot(mean, fitted) -
      dot(mean, product) +
      expectedSquare(effect.alpha, effect.mu2, diagonal),
    yty,
  );
}

/** Iterative Bayesian stepwise selection (Wang et al. 2020, algorithm 1). It moves `model` on from where it stands. */
export function runIbss(data: SusieData, logPrior: Float64Array, model: SusieModel, settings: IbssSettings): void {
  const size = logPrior.length;
  const regression = new SingleEffectRegression(data.diagonal, logPrior, settings.varianceFactors);
  const { residual } = regression;
  const fitted = kernelVector(size);
  const terms = model.effects.map((effect) => ({
    effect,
    mean: kernelVector(size),
    product: kernelVector(size),
    divergence: 0,
  }));
  for (const term of terms) {
    refreshMean(data, term);
    axpy(1, term.product, fitted);
  }

  for (let sweep = 0; sweep < settings.maxIter; sweep++) {
    settings.beforeSweep?.(model);
    const variance = (regression.residualVariance = model.residualVariance);
    for (const term of terms) {
      axpy(-1, term.product, fitted);
      regression.setResidual(data.xty, fitted);
      updateEffect(term.effect, regression, data, settings);
      refreshMean(data, term);
      axpy(1, term.product, fitted);
      const gain = 2 * dot(term.mean, residual) - expectedSquare(term.effect.alpha, term.effect.mu2, data.diagonal);
      term.divergence = gain / (2 * variance) - term.effect.lbf;
    }
    const rss = expectedRss(data, terms, fitted);
    const divergence = terms.reduce((total, term) => total + term.divergence, 0);
    const elbo = -0.5 * data.n * Math.log(2 * Math.PI * variance) - rss / (2 * variance) - divergence;
    model.converged = sweep > 0 && elbo - model.elboTrace[model.elboTrace.length - 1] < settings.tol;
    model.elboTrace.push(elbo);
    if (!model.converged && settings.estimateResidualVariance) {
      const { residualVarianceLowerbound = -Infinity, residualVarianceUpperbound = Infinity } = settings;
      model.residualVariance = Math.min(Math.max(rss / data.n, residualVarianceLowerbound), residualVarianceUpperbound);
    }
    if (!Number.isFinite(elbo)) throw new LdMismatch('The fit diverged');
    if (!(model.residualVariance > 0)) throw new LdMismatch('The estimated residual variance is not positive');
    settings.afterSweep?.(model);
    if (model.converged) return;
  }
}
