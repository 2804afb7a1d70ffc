import {
  type TraitOptionsDefaults,
  susieRequestDefaults,
  traitOptionsDefaults,
  withDefaults,
} from '@locusmesh/contracts/defaults';
import { badInput, plural } from '@locusmesh/errors';
import { type MatrixLike, kernelVector, sum, toMatrix, withKernelScope } from '@locusmesh/math';
import type { Design } from '../core/design';
import { type SampleMatrix, matrixDesign } from '../core/genotype-design';
import { individualData } from '../core/individual-data';
import { type SusieFit, type SusieOptions, fitSusie } from '../core/susie-fit';
import { Covariates } from './covariates';
import { requireShares } from './shares';

export interface Trait extends SusieOptions, Partial<TraitOptionsDefaults> {
  /** One value for each sample. NaN is missing. */
  y: ArrayLike<number>;
  /** Scale the variants to unit variance before fitting. */
  standardize?: boolean;
  /** Bounds on the estimate. Default: the trait's variance over 10,000, and none. */
  residualVarianceLowerbound?: number;
  residualVarianceUpperbound?: number;
}

export interface AdjustedTrait extends Trait {
  /** Samples by covariates. They are regressed out of the trait and the variants. */
  covariates?: MatrixLike;
}

export interface SusieInput extends AdjustedTrait {
  /** Samples by variants. A flat matrix may hold bytes. */
  X: MatrixLike | SampleMatrix;
}

export interface IndividualFit extends SusieFit {
  /** With covariates, it holds for a sample at their means. */
  intercept: number;
  /** The samples that were used, and the fitted value of each. */
  samples: number[];
  fitted: Float64Array;
  /** Each variant's own t statistic, with `computeUnivariateZscore`. */
  z?: Float64Array;
}

const LOWER_BOUND_SHARE = 1e-4;

/** The samples whose trait is known. */
export function usableSamples({ y, naRm }: Trait): Int32Array {
  const values = Float64Array.from(y);
  const infinite = values.findIndex((value) => Math.abs(value) === Infinity);
  if (infinite >= 0) throw badInput('INFINITE_VALUE', `y is infinite for sample ${infinite + 1}.`);
  const samples = Int32Array.from(values.keys()).filter((i) => !Number.isNaN(values[i]));
  if (samples.length < values.length && !naRm) {
    const count = plural(values.length - samples.length, 'sample');
    throw badInput('MISSING_VALUE', `y is missing for ${count}; give --na-rm to leave them out.`);
  }
  if (samples.every((i) => values[i] === values[samples[0]])) {
    throw badInput(
      'CONSTANT_TRAIT',
      'y is constant, so it has no variance to explain; check that it is the right column.',
    );
  }
  return samples;
}

/** From a regression with an intercept, on `freedom` degrees of freedom. */
function univariateScores(design: Design, y: Float64Array, freedom: number): Float64Array {
  const { xty, yty } = individualData(design, y, { standardize: false });
  return design.squares.map((square, j) => {
    const r = square > 0 ? xty[j] / Math.sqrt(square * yty) : 0;
    return r * Math.sqrt(freedom / Math.max(0, 1 - r * r));
  });
}

function covariatesOf(input: AdjustedTrait, samples: Int32Array, warnings: string[]): Covariates | undefined {
  if (!input.covariates) return undefined;
  if (input.intercept === false) throw badInput('CONFLICTING_OPTIONS', '--covariates needs an intercept.');
  const matrix = toMatrix(input.covariates, 'The covariates');
  if (matrix.rows === input.y.length) return new Covariates(matrix, samples, warnings);
  throw badInput('SIZES_DIFFER', `The covariates have ${plural(matrix.rows, 'row')}, but y has ${input.y.length}.`);
}

/** `susie` on any design over the usable samples. Call it inside a kernel scope. */
export function fitIndividuals(given: Design, samples: Int32Array, input: AdjustedTrait): IndividualFit {
  const settings = withDefaults({ ...traitOptionsDefaults, ...susieRequestDefaults }, input);
  requireShares(settings);
  const omitted = input.y.length - samples.length;
  const warnings = omitted
    ? [`${plural(omitted, 'sample with a missing y was', 'samples with a missing y were')} left out.`]
    : [];
  const y = kernelVector(samples.length);
  y.set(Float64Array.from(samples, (i) => input.y[i]));
  const covariates = covariatesOf(input, samples, warnings);
  if (covariates && !covariates.removeFrom(y)) {
    throw badInput('CONSTANT_TRAIT', 'The covariates explain all the variance of y; check that y is not among them.');
  }
  const design = covariates?.removedFrom(given) ?? given;
  const data = individualData(design, y, settings);
  const residualVarianceLowerbound =
    settings.residualVarianceLowerbound ?? LOWER_BOUND_SHARE * (data.traitVariance ?? 0);
  const fit = fitSusie(data, { ...settings, residualVarianceLowerbound });
  const { intercept, fitted } = data.fittedBy(fit.coef);
  const freedom = samples.length - 2 - (covariates?.rank ?? 0);
  return {
    ...fit,
    intercept,
    samples: [...samples],
    fitted: fitted.map((value, i) => value + (input.y[samples[i]] - y[i])),
    z: settings.computeUnivariateZscore ? univariateScores(design, y, freedom) : undefined,
    warnings: [...warnings, ...fit.warnings],
  };
}

/** A matrix of samples by variants without gaps. `name` is for the errors. */
function completeMatrix(given: MatrixLike | SampleMatrix, name: string): SampleMatrix {
  const matrix: SampleMatrix = toMatrix(given as MatrixLike, name);
  const gap = matrix.data.BYTES_PER_ELEMENT > 1 ? matrix.data.findIndex((value) => !Number.isFinite(value)) : -1;
  if (gap < 0) return matrix;
  const [row, column] = [Math.floor(gap / matrix.columns) + 1, (gap % matrix.columns) + 1];
  const message = `${name} has a missing or infinite value at row ${row}, column ${column}; fill it in, as with the column's mean.`;
  throw badInput('MISSING_VALUE', message, { row, column });
}

/** SuSiE from individual data (Wang et al. 2020). */
export function susie(input: SusieInput): IndividualFit {
  const matrix = completeMatrix(input.X, 'X');
  if (matrix.rows !== input.y.length || !matrix.columns) {
    throw badInput(
      'SIZES_DIFFER',
      `X is ${matrix.rows} × ${matrix.columns}, but y has ${plural(input.y.length, 'value')}.`,
    );
  }
  const samples = usableSamples(input);
  return withKernelScope(() => fitIndividuals(matrixDesign(matrix, samples), samples, input));
}

/** The trait that a fit predicts for new samples, given as samples by variants. An unknown intercept counts as 0. */
export function predictSusie(
  { coef, intercept = 0 }: { coef: Float64Array; intercept?: number },
  newX: MatrixLike | SampleMatrix,
): Float64Array {
  const { rows, columns, data } = completeMatrix(newX, 'newx');
  if (columns !== coef.length) {
    throw badInput(
      'SIZES_DIFFER',
      `newx has ${plural(columns, 'column')}, but the fit has ${plural(coef.length, 'variant')}.`,
    );
  }
  return Float64Array.from({ length: rows }, (_, i) => intercept + sum(coef.map((b, j) => b * data[i * columns + j])));
}
