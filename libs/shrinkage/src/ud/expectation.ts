import { type Matrix, expInto, rowOf } from '@locusmesh/math';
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

function raiseTo(largest: Float64Array, values: Float64Array, offset: number): void {
  for (let i = 0; i < values.length; i++) largest[i] = Math.max(largest[i], values[i] + offset);
}

function addExponentials(values: Float64Array, offset: number, largest: Float64Array, totals: Float64Array): void {
  for (let i = 0; i < values.length; i++) values[i] += offset - largest[i];
  expInto(values, values);
  for (let i = 0; i < values.length; i++) totals[i] += values[i];
}

function divide(values: Float64Array, totals: Float64Array): void {
  for (let i = 0; i < values.length; i++) values[i] /= totals[i];
}

/** The E-step, whose normaliser is the log-likelihood. */
export function expectation(errors: ErrorModel, rows: number, matrices: Matrix[], weights: number[]): Expectation {
  const densities = errors.logDensities(matrices);
  const responsibilities = matrices.map((_, k) => rowOf(densities, k).subarray(0, rows));
  const [largest, totals] = [new Float64Array(rows).fill(-Infinity), new Float64Array(rows)];
  for (const [k, p] of responsibilities.entries()) raiseTo(largest, p, Math.log(weights[k]));
  for (const [k, p] of responsibilities.entries()) addExponentials(p, Math.log(weights[k]), largest, totals);
  for (const p of responsibilities) divide(p, totals);
  let logLikelihood = 0;
  for (let i = 0; i < rows; i++) logLikelihood += largest[i] + Math.log(totals[i]);
  return { logLikelihood, responsibilities };
}
