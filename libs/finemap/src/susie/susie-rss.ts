import { type SusieRssRequestDefaults, susieRssRequestDefaults, withDefaults } from '@locusmesh/contracts/defaults';
import { badInput, plural } from '@locusmesh/errors';
import {
  type FloatArray,
  type Matrix,
  type MatrixLike,
  kernelMatrix,
  maximum,
  toMatrix,
  withKernelScope,
} from '@locusmesh/math';
import type { SusieModel } from '../core/ibss';
import { LdMismatch } from '../core/ld-mismatch';
import { matrixLd, scaledLdData } from '../core/ld-operator';
import { type SusieFit, type SusieOptions, fitSusie } from '../core/susie-fit';
import { symmetricInKernelMemory } from './symmetric';

export interface SusieRssInput extends SusieOptions, Partial<SusieRssRequestDefaults> {
  /** z-scores, or else `bhat` with `shat`. NaN counts as 0. */
  z?: ArrayLike<number>;
  bhat?: ArrayLike<number>;
  shat?: ArrayLike<number>;
  /** Correlations (r, not r²) of the alleles that the effects count, in the same order. */
  ld: MatrixLike;
  /** The sample size. */
  n?: number;
  /** The trait's variance. With `bhat`, `shat` and `n`, it puts the effects on the trait's scale. */
  varY?: number;
}

/** A prior variance this many times the largest squared z-score is taken as a sign of bad LD, as in susieR. */
const UNREASONABLE_PRIOR = 100;

function zScoresOf({ z, bhat, shat }: SusieRssInput, warnings: string[]): Float64Array {
  if (z ? bhat || shat : !bhat || !shat) throw badInput('MISSING_OPTION', 'Give either --z, or --bhat with --shat.');
  if (bhat && shat) {
    if (bhat.length !== shat.length)
      throw badInput('SIZES_DIFFER', `There are ${bhat.length} bhat but ${shat.length} shat.`);
    const bad = Array.from(shat).findIndex((error) => !(error > 0));
    if (bad >= 0)
      throw badInput('BAD_STANDARD_ERROR', `shat must be positive, but that of variant ${bad + 1} is ${shat[bad]}.`);
  }
  const scores = Float64Array.from(z ?? bhat ?? [], (value, j) => (shat ? value / shat[j] : value));
  const infinite = scores.findIndex((score) => Math.abs(score) === Infinity);
  if (infinite >= 0) throw badInput('INFINITE_VALUE', `The z-score of variant ${infinite + 1} is infinite.`);
  const missing = scores.filter(Number.isNaN).length;
  if (missing) warnings.push(`${plural(missing, 'missing z-score was', 'missing z-scores were')} set to 0.`);
  return scores.map((score) => score || 0);
}

/** The correlation matrix of (1 − w) R + w z z'. */
function blendWithScores({ rows: order, data }: Matrix<FloatArray>, z: Float64Array, weight: number): Matrix {
  const entry = (i: number, j: number): number => (1 - weight) * data[i * order + j] + weight * z[i] * z[j];
  const deviations = z.map((_, i) => Math.sqrt(entry(i, i)) || 1);
  const blended = kernelMatrix(order, order);
  for (let i = 0; i < order; i++) {
    for (let j = 0; j < order; j++) blended.data[i * order + j] = entry(i, j) / (deviations[i] * deviations[j]);
  }
  return blended;
}

/** SuSiE from summary statistics and LD (Zou et al. 2022). */
export function susieRss(input: SusieRssInput): SusieFit {
  const settings = withDefaults(susieRssRequestDefaults, input);
  const { n, varY, shat } = settings;
  const warnings: string[] = [];
  const scores = zScoresOf(input, warnings);
  const given = toMatrix(input.ld, 'The LD matrix');
  if (given.rows !== scores.length || given.columns !== scores.length || !scores.length) {
    throw badInput(
      'SIZES_DIFFER',
      `The LD matrix is ${given.rows} × ${given.columns}, but there are ${scores.length} z-scores.`,
    );
  }
  if (n === undefined)
    warnings.push('No sample size was given, so effects are taken to be small; give --n if you know it.');

  return withKernelScope(() => {
    // A z-score is a t statistic, whose residual variance leaves out the variant's own effect. This puts it back.
    const adjustments = scores.map((score) => (n === undefined ? 1 : (n - 1) / (score * score + n - 2)));
    const z = scores.map((score, j) => score * Math.sqrt(adjustments[j]));
    const symmetric = symmetricInKernelMemory(given, 'The LD matrix', warnings);
    const ld = settings.zLdWeight > 0 ? blendWithScores(symmetric, z, settings.zLdWeight) : symmetric;
    const size = n ?? 2;
    const isOnTraitScale = n !== undefined && varY !== undefined && shat !== undefined;
    const variance = isOnTraitScale ? varY : 1;
    const roots = adjustments.map((a, j) => (isOnTraitScale ? Math.sqrt(varY * a) / shat[j] : Math.sqrt(size - 1)));
    const xty = z.map((score, j) => score * roots[j] * Math.sqrt(variance));
    const data = scaledLdData(
      matrixLd(ld),
      { n: size, yty: (size - 1) * variance, xty, roots },
      settings.standardize && n !== undefined,
    );

    const largestSquare =
      maximum(data.xty.map((u, j) => (u * u) / data.diagonal[j])) / (settings.residualVariance ?? variance);
    const check = ({ effects }: SusieModel): void => {
      if (
        settings.checkPrior &&
        effects.some(({ priorVariance }) => priorVariance > UNREASONABLE_PRIOR * largestSquare)
      ) {
        throw new LdMismatch('The estimated prior variance is unreasonably large');
      }
    };
    const scaledPriorVariance = n === undefined ? [settings.priorVariance] : settings.scaledPriorVariance;
    const fit = fitSusie(data, { ...settings, scaledPriorVariance, check });
    return { ...fit, warnings: [...warnings, ...fit.warnings] };
  });
}
