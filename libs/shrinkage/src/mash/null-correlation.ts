// Estimates of the errors' correlation V.
import { badInput, isBadInput, plural } from '@locusmesh/errors';
import { type Matrix, cholesky, identity, multiply, rowOf, withKernelScope, zeros } from '@locusmesh/math';
import {
  added,
  diagonalOf,
  invertDefinite,
  matrixOf,
  pickRows,
  sandwich,
  scaled,
  symmetrised,
} from '@locusmesh/math/small-matrices';
import { notDefinite } from '../ud/checks';
import { isComplete } from '../ud/observations';
import { type EffectSet, mashData } from './mash-data';
import { Moments } from './moments';
import type { MashPrior } from './prior';
import { Scorer } from './scorer';
import type { MashSettings } from './settings';
import type { WeightsFit } from './weights';

function asEstimate(covariance: Matrix, { estCor }: MashSettings): Matrix {
  const { rows: order, data } = symmetrised(covariance);
  const deviations = diagonalOf(covariance).map(Math.sqrt);
  const correlation = (i: number, j: number): number =>
    i === j ? 1 : data[i * order + j] / (deviations[i] * deviations[j]);
  const v = estCor ? matrixOf(order, order, correlation) : { rows: order, columns: order, data };
  if (!cholesky(v)) throw notDefinite('The estimate of V');
  return v;
}

/** From the rows whose z-scores are all small. A missing one counts as 0. */
export function simpleV({ x, s }: EffectSet, settings: MashSettings): Matrix {
  const z = { ...x, data: x.data.map((value, at) => value / s.data[at] || 0) };
  const isNull = (row: number): boolean => rowOf(z, row).every((score) => Math.abs(score) < settings.zThresh);
  const nulls = pickRows(z, Array.from({ length: z.rows }, (_, i) => i).filter(isNull));
  const { rows, columns, data } = nulls;
  // Centring costs a degree of freedom, so as many rows as conditions would give a singular V.
  if (rows <= columns) {
    const cause = `V needs more null rows than the ${columns} conditions, but every |z| is below ${settings.zThresh} in only ${plural(rows, 'row')}`;
    throw badInput(
      'TOO_FEW_NULL_ROWS',
      `${cause}. Give random tests as --Bhat and the top hits as --strong-Bhat, or raise --z-thresh.`,
    );
  }
  const means = new Float64Array(columns);
  for (let at = 0; at < data.length; at++) means[at % columns] += data[at] / rows;
  for (let at = 0; at < data.length; at++) data[at] -= means[at % columns];
  return asEstimate(scaled(multiply(nulls, nulls, { transposeA: true }), 1 / (rows - 1)), settings);
}

export function startingV(set: EffectSet, settings: MashSettings, warnings: string[]): Matrix {
  try {
    return simpleV(set, settings);
  } catch (error) {
    if (settings.estimateV !== 'em' || !isBadInput(error)) throw error;
    warnings.push(`EM for V starts from the identity. ${error.message}`);
    return identity(set.x.columns);
  }
}

/** Fills in the second moments of the errors that a row lacks, from their regression on the others. */
function completed(moments: Matrix, x: Float64Array, v: Matrix): Matrix {
  const order = v.rows;
  const observed = ({ data }: Matrix, padding: number): Matrix =>
    matrixOf(order, order, (i, j) => (Number.isNaN(x[i] + x[j]) ? padding * Number(i === j) : data[i * order + j]));
  const precision = observed(invertDefinite(observed(v, 1)) as Matrix, 0);
  return added(v, sandwich(v, added(sandwich(precision, observed(moments, 0)), precision, -1)));
}

/** The mean over the rows of E[e e'], for e = (x − θ)/s. */
function meanErrorMoments(set: EffectSet, v: Matrix, prior: MashPrior, { piThresh }: MashSettings): Matrix {
  const { rows, columns: order } = set.x;
  let total = zeros(order, order);
  withKernelScope(() => {
    const moments = new Moments(order, true);
    const { mean, covariance = new Float64Array() } = moments;
    const scorer = new Scorer(mashData(set, v), prior, { piThresh, reported: order });
    scorer.mixture.project();
    for (let row = 0; row < rows; row++) {
      scorer.mixture.posterior(scorer.visit(row), moments);
      const [x, s] = [rowOf(set.x, row), rowOf(set.s, row)];
      const own = matrixOf(
        order,
        order,
        (i, j) => ((x[i] - mean[i]) * (x[j] - mean[j]) + covariance[i * order + j]) / (s[i] * s[j]),
      );
      total = added(total, isComplete(set.x, row) ? own : completed(own, x, v), 1 / rows);
    }
  });
  return total;
}

/** Fits the weights and V in turn. A step that loses is undone. */
export function refineV(
  set: EffectSet,
  start: Matrix,
  fit: (v: Matrix) => WeightsFit,
  settings: MashSettings,
): WeightsFit & { v: Matrix } {
  let best = { ...fit(start), v: start };
  for (let step = 0; step < settings.vMaxIter; step++) {
    const v = asEstimate(meanErrorMoments(set, best.v, best.prior, settings), settings);
    const next = { ...fit(v), v };
    const gain = next.loglik - best.loglik;
    if (gain >= 0) best = next;
    if (gain <= Math.max(0, settings.vTol)) break;
  }
  return best;
}
