import {
  type InputCheckDefaults,
  type SusieRssOptionsDefaults,
  inputCheckDefaults,
  susieRssOptionsDefaults,
  withDefaults,
} from '@locusmesh/contracts/defaults';
import { badInput } from '@locusmesh/errors';
import { type MatrixLike, dot, kernelVector, withKernelScope } from '@locusmesh/math';
import { checkedLd, requireSemidefinite } from '../core/given-ld';
import { LdMismatch } from '../core/ld-mismatch';
import { type LdOperator, matrixLd, scaledLdData } from '../core/ld-operator';
import { type SusieOptions, fitSusie } from '../core/susie-fit';
import { NO_SAMPLE_SIZE, adjustmentsOf, withMissingAsZero } from '../core/z-scores';
import { withSuspects } from '../ld-check/outliers';
import { linkedSetWarnings, priorCheck } from './prior-check';
import { requireShares } from './shares';
import { type SummaryFit, withProduct } from './summary-fit';

export interface RssStatistics extends SusieOptions, Partial<SusieRssOptionsDefaults> {
  /** z-scores, or else `bhat` with `shat`. NaN counts as 0. */
  z?: ArrayLike<number>;
  bhat?: ArrayLike<number>;
  shat?: ArrayLike<number>;
  /** The sample size. */
  n?: number;
  /** The trait's variance. With `bhat`, `shat` and `n`, it puts the effects on the trait's scale. */
  varY?: number;
  /** What messages call the variants. */
  ids?: readonly string[];
}

export interface SusieRssInput extends RssStatistics, Partial<InputCheckDefaults> {
  /** Correlations (r, not r²) of the alleles that the effects count, in the same order. */
  ld: MatrixLike;
}

function zScoresOf({ z, bhat, shat, ids }: RssStatistics, warnings: string[]): Float64Array {
  if (z ? bhat || shat : !bhat || !shat) throw badInput('MISSING_OPTION', 'Give either --z, or --bhat with --shat.');
  if (bhat && shat) {
    if (bhat.length !== shat.length)
      throw badInput('SIZES_DIFFER', `There are ${bhat.length} bhat but ${shat.length} shat.`);
    const bad = Array.from(shat).findIndex((error) => !(error > 0 && error < Infinity));
    if (bad >= 0) {
      const value = Number.isNaN(shat[bad]) ? 'missing' : shat[bad];
      throw badInput(
        'BAD_STANDARD_ERROR',
        `shat must be positive, but that of variant ${ids?.[bad] ?? bad + 1} is ${value}.`,
      );
    }
  }
  const scores = Float64Array.from(z ?? bhat ?? [], (value, j) => (shat ? value / shat[j] : value));
  return withMissingAsZero(scores, 'z-score', warnings);
}

/** The correlation matrix of (1 − w) R + w z z'. */
function blendWithScores(ld: LdOperator, z: Float64Array, weight: number): LdOperator {
  const blended = (i: number, j: number): number => (1 - weight) * ld.entry(i, j) + weight * z[i] * z[j];
  const deviations = z.map((_, j) => Math.sqrt(blended(j, j)) || 1);
  const scaled = kernelVector(ld.size);
  return {
    size: ld.size,
    entry: (i, j) => blended(i, j) / (deviations[i] * deviations[j]),
    multiply(b, out) {
      for (let j = 0; j < ld.size; j++) scaled[j] = b[j] / deviations[j];
      const along = weight * dot(scaled, z);
      ld.multiply(scaled, out);
      for (let j = 0; j < ld.size; j++) out[j] = ((1 - weight) * out[j] + along * z[j]) / deviations[j];
    },
  };
}

/** `susieRss` on any kind of LD. Call it inside a kernel scope. */
export function fitRss(given: LdOperator, input: RssStatistics): SummaryFit {
  const settings = withDefaults(susieRssOptionsDefaults, input);
  const { n, varY, shat } = settings;
  const warnings = n === undefined ? [NO_SAMPLE_SIZE] : [];
  const scores = zScoresOf(input, warnings);
  const adjustments = adjustmentsOf(scores, n);
  const z = scores.map((score, j) => score * adjustments[j]);
  const ld = settings.zLdWeight > 0 ? blendWithScores(given, z, settings.zLdWeight) : given;
  const size = n ?? 2;
  const isOnTraitScale = n !== undefined && varY !== undefined && shat !== undefined;
  if (varY !== undefined && !isOnTraitScale) warnings.push('--var-y was not used, as it needs --bhat, --shat and --n.');
  const variance = isOnTraitScale ? varY : 1;
  const roots = adjustments.map((a, j) => (isOnTraitScale ? (Math.sqrt(varY) * a) / shat[j] : Math.sqrt(size - 1)));
  const xty = z.map((score, j) => score * roots[j] * Math.sqrt(variance));
  const standardize = settings.standardize && n !== undefined;
  const data = scaledLdData(ld, { n: size, yty: (size - 1) * variance, xty, roots }, standardize);
  requireShares({ ...settings, standardize });
  const scaledPriorVariance = n === undefined ? [settings.priorVariance] : settings.scaledPriorVariance;
  try {
    const check = settings.checkPrior ? priorCheck(data, settings) : undefined;
    const fit = fitSusie(data, { ...settings, scaledPriorVariance, check });
    return withProduct({ ...fit, warnings: [...warnings, ...fit.warnings, ...linkedSetWarnings(fit, data)] }, data);
  } catch (error) {
    throw error instanceof LdMismatch ? withSuspects(error, { z: scores, ld: given, n, ids: input.ids }) : error;
  }
}

/** SuSiE from summary statistics and LD (Zou et al. 2022). */
export function susieRss(input: SusieRssInput): SummaryFit {
  const { checkInput, rTol } = withDefaults(inputCheckDefaults, input);
  const variants = zScoresOf(input, []).length;
  return withKernelScope(() => {
    const warnings: string[] = [];
    const ld = checkedLd(input.ld, variants, warnings);
    if (checkInput) requireSemidefinite(ld, 'The LD matrix', rTol);
    const fit = fitRss(matrixLd(ld), input);
    return { ...fit, warnings: [...warnings, ...fit.warnings] };
  });
}
