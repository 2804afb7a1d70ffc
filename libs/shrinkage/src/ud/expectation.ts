import { type Matrix, rowOf } from '@locusmesh/math';
import { toResponsibilities } from '@locusmesh/math/multivariate-normal';
import { CommonErrors } from './common-errors';
import type { ErrorModel } from './evidence';
import { type Observations, commonCovariance } from './observations';
import { RowErrors } from './row-errors';

export interface Expectation {
  logLikelihood: number;
  /** For each component, over the rows. They last until the next E-step. */
  responsibilities: Float64Array[];
}

/** Call it inside a kernel scope. */
export function errorModelOf(observations: Observations, components: number): ErrorModel {
  const v = commonCovariance(observations);
  return v ? new CommonErrors(observations.x, v, components) : new RowErrors(observations, components);
}

/** The E-step, whose normaliser is the log-likelihood. */
export function expectation(errors: ErrorModel, rows: number, matrices: Matrix[], weights: number[]): Expectation {
  const densities = errors.logDensities(matrices);
  const logLikelihood = toResponsibilities(densities, weights, rows);
  return { logLikelihood, responsibilities: matrices.map((_, k) => rowOf(densities, k).subarray(0, rows)) };
}
