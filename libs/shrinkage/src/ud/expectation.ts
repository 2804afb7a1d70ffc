import { plural } from '@locusmesh/errors';
import { type Matrix, requireMemory, rowOf } from '@locusmesh/math';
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

/** Refuses a fit whose rows and components cannot be held. */
export function requireRoomForEm(observations: Observations, components: number): void {
  const { rows, columns } = observations.x;
  // Rows that share their errors are held twice, laid out for each step.
  const copies = commonCovariance(observations) ? 2 : 0;
  requireMemory({
    what: `Deconvolving ${plural(rows, 'row')} in ${columns} conditions with ${plural(components, 'component')}`,
    kernelBytes: 8 * (rows * (copies * columns + components) + components * columns ** 2),
    otherBytes: 8 * (rows * (columns + components) + 3 * components * columns ** 2),
    remedy: 'use fewer rows, such as the strongest, or fewer matrices',
  });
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
