import { type Matrix, rowOf, zeros } from '@locusmesh/math';
import { diagonalOf } from '@locusmesh/math/small-matrices';
import type { ScaledEffects } from '../ud/effects';
import { type Observations, noisyRow } from '../ud/observations';
import { type Contrasts, contrasted } from './contrasts';

/** One set of effects, before V is known. */
export interface EffectSet extends ScaledEffects {
  ids?: readonly string[];
}

/** A set of effects as the prior sees it. */
export interface MashData extends Observations {
  /** S^α, by which the effects were divided. */
  a?: Matrix;
  /** Σ log a for each row, which takes its log-likelihood back to the scale of Bhat. */
  logScales: Float64Array;
}

export function mashData({ x, s, a, ids }: EffectSet, v: Matrix, contrasts?: Contrasts): MashData {
  const logScales = new Float64Array(x.rows);
  if (a) for (let at = 0; at < a.data.length; at++) logScales[Math.floor(at / a.columns)] += Math.log(a.data[at]);
  const observations = { x, s, v, ids };
  return { ...(contrasts ? contrasted(observations, contrasts) : observations), a, logScales };
}

/** Those of the effects, or of their differences. */
export function standardErrorsOf(data: Observations): Matrix {
  if (data.s) return data.s;
  const errors = zeros(data.x.rows, data.x.columns);
  for (let i = 0; i < errors.rows; i++) rowOf(errors, i).set(diagonalOf(noisyRow(data, i).v).map(Math.sqrt));
  return errors;
}
