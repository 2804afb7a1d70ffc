import {
  type InputCheckDefaults,
  type SusieSsRequestDefaults,
  inputCheckDefaults,
  susieSsRequestDefaults,
  withDefaults,
} from '@locusmesh/contracts/defaults';
import { badInput } from '@locusmesh/errors';
import { type MatrixLike, dot, toMatrix, withKernelScope } from '@locusmesh/math';
import { requireSemidefinite } from '../core/given-ld';
import { matrixLd, scaledLdData } from '../core/ld-operator';
import { type SusieOptions, fitSusie } from '../core/susie-fit';
import { symmetricInKernelMemory } from '../core/symmetric';
import { withMissingAsZero } from '../core/z-scores';
import { priorCheck } from './prior-check';
import { requireShares } from './shares';
import { type SummaryFit, withProduct } from './summary-fit';

/** The products are those of centred X and y. */
export interface SusieSsInput extends SusieOptions, Partial<SusieSsRequestDefaults & InputCheckDefaults> {
  xtx: MatrixLike;
  /** NaN counts as 0. */
  xty: ArrayLike<number>;
  yty: number;
  /** The sample size. */
  n: number;
  /** The means that were taken from X and y. Together they give the intercept. */
  xColmeans?: ArrayLike<number>;
  yMean?: number;
}

function interceptOf({ xColmeans, yMean }: SusieSsInput, coef: Float64Array, warnings: string[]): number | undefined {
  if (xColmeans && yMean !== undefined) {
    if (xColmeans.length === coef.length) return yMean - dot(Float64Array.from(xColmeans), coef);
    throw badInput('SIZES_DIFFER', `There are ${xColmeans.length} column means for ${coef.length} variants.`);
  }
  if (xColmeans || yMean !== undefined) warnings.push('The intercept needs both --X-colmeans and --y-mean.');
  return undefined;
}

/** SuSiE from sufficient statistics, which give the same fit as the data that they came from (Zou et al. 2022). */
export function susieSs(input: SusieSsInput): SummaryFit {
  const settings = withDefaults({ ...susieSsRequestDefaults, ...inputCheckDefaults }, input);
  const { n, yty } = settings;
  const warnings: string[] = [];
  const xty = withMissingAsZero(input.xty, 'Xty value', warnings);
  const given = toMatrix(input.xtx, 'XtX');
  if (given.rows !== xty.length || given.columns !== xty.length || !xty.length) {
    throw badInput('SIZES_DIFFER', `XtX is ${given.rows} × ${given.columns}, but Xty has ${xty.length} values.`);
  }
  if (!(yty > 0 && n > 1))
    throw badInput('CONSTANT_TRAIT', 'The trait has no variance: yty must be above 0, and n above 1.');
  requireShares(settings);
  return withKernelScope(() => {
    const xtx = symmetricInKernelMemory(given, 'XtX', warnings);
    const negative = xty.findIndex((_, j) => xtx.data[j * xtx.rows + j] < 0);
    if (negative >= 0) throw badInput('NOT_SEMIDEFINITE', `XtX is negative on its diagonal, in row ${negative + 1}.`);
    if (settings.checkInput) requireSemidefinite(xtx, 'XtX', settings.rTol);
    const data = scaledLdData(matrixLd(xtx), { n, yty, xty, roots: xty.map(() => 1) }, settings.standardize);
    const fit = fitSusie(data, { ...settings, check: settings.checkPrior ? priorCheck(data, settings) : undefined });
    const intercept = interceptOf(input, fit.coef, warnings);
    return { ...withProduct(fit, data), intercept, warnings: [...warnings, ...fit.warnings] };
  });
}
