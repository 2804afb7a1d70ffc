import { type SusieRssRequestDefaults, susieRssRequestDefaults, withDefaults } from '@locusmesh/contracts/defaults';
import { Code, LocusmeshError, badInput, plural } from '@locusmesh/errors';
import {
  type FloatArray,
  type Matrix,
  type MatrixLike,
  combineRows,
  inKernelMemory,
  kernelMatrix,
  kernelVector,
  maximum,
  toMatrix,
  withKernelScope,
} from '@locusmesh/math';
import type { SusieModel } from './ibss';
import type { SusieData } from './susie-data';
import { type SusieFit, type SusieOptions, fitSusie } from './susie-fit';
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

/** The regression with X'X = D R D, where D holds `roots`. Scales go onto vectors, so R is never copied. */
function regressionOf(
  ld: Matrix<FloatArray>,
  { n, yty, xty, roots }: Pick<SusieData, 'n' | 'yty' | 'xty'> & { roots: Float64Array },
  standardize: boolean,
): SusieData {
  const order = ld.rows;
  const entry = (i: number, j: number): number => ld.data[i * order + j];
  const squares = roots.map((root, j) => root * root * entry(j, j));
  const scales = squares.map((square) => (standardize && square > 0 ? Math.sqrt(square / (n - 1)) : 1));
  const factors = roots.map((root, j) => root / scales[j]);
  const scaled = kernelVector(order);
  return {
    n,
    yty,
    scales,
    xty: inKernelMemory(xty.map((value, j) => (squares[j] > 0 ? value / scales[j] : 0))),
    diagonal: squares.map((square) => (standardize && square > 0 ? n - 1 : square)),
    multiply(b, out) {
      for (let j = 0; j < order; j++) scaled[j] = b[j] * factors[j];
      combineRows(ld, scaled, out);
      for (let j = 0; j < order; j++) out[j] *= factors[j];
    },
    correlation: (i, j) => entry(i, j) / Math.sqrt(entry(i, i) * entry(j, j)) || 0,
  };
}

function mismatch(symptom: string): LocusmeshError {
  return new LocusmeshError(Code.FailedPrecondition, 'LD_MISMATCH', {
    message: `${symptom}, a sign of a mismatch between the z-scores and the LD. Check that both count the same alleles, that the LD is r and not r², and that --n is right.`,
  });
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
    const data = regressionOf(
      ld,
      { n: size, yty: (size - 1) * variance, xty, roots },
      settings.standardize && n !== undefined,
    );

    const largestSquare =
      maximum(data.xty.map((u, j) => (u * u) / data.diagonal[j])) / (settings.residualVariance ?? variance);
    const afterSweep = ({ effects, residualVariance }: SusieModel): void => {
      if (!(residualVariance > 0)) throw mismatch('The estimated residual variance is not positive');
      if (
        settings.checkPrior &&
        effects.some(({ priorVariance }) => priorVariance > UNREASONABLE_PRIOR * largestSquare)
      ) {
        throw mismatch('The estimated prior variance is unreasonably large');
      }
    };
    const scaledPriorVariance = n === undefined ? [settings.priorVariance] : settings.scaledPriorVariance;
    const fit = fitSusie(data, { ...settings, scaledPriorVariance, afterSweep });
    return { ...fit, warnings: [...warnings, ...fit.warnings] };
  });
}
