// Differences from a baseline: one condition, or the mean of all.
import { badInput, didYouMean, quote } from '@locusmesh/errors';
import { type Matrix, dot, multiplyVector, rowOf } from '@locusmesh/math';
import { matrixOf } from '@locusmesh/math/small-matrices';
import { rowName } from '../ud/checks';
import { type Observations, areRowsEqual, errorCovariance, noisyRow } from '../ud/observations';

export interface Contrasts {
  /** The baseline, as weights on the conditions. */
  baseline: Float64Array;
  /** The conditions whose differences are fitted. */
  kept: number[];
  /** For the mean, from the fitted differences to all of them: the last is minus the sum of the others. */
  completion?: Matrix;
}

export interface MashColumns {
  /** What the prior is over. */
  fitted: string[];
  /** What posteriors are given for, unless combinations are asked for. */
  reported: string[];
  contrasts?: Contrasts;
}

export function columnsOf(conditions: readonly string[], ref?: string): MashColumns {
  if (ref === undefined) return { fitted: [...conditions], reported: [...conditions] };
  const order = conditions.length;
  const isMean = ref === 'mean';
  const dropped = isMean ? order - 1 : conditions.indexOf(ref);
  if (dropped < 0)
    throw badInput('BAD_OPTION', `--ref ${quote(ref)} is no condition.${didYouMean(ref, [...conditions, 'mean'])}`);
  if (order < 2) throw badInput('BAD_OPTION', '--ref needs at least 2 conditions.');
  const kept = [...conditions.keys()].filter((j) => j !== dropped);
  const baseline = new Float64Array(order).map((_, j) => (isMean ? 1 / order : Number(j === dropped)));
  const names = conditions.map((name) => `${name}-${ref}`);
  const fitted = kept.map((j) => names[j]);
  const completion = isMean ? matrixOf(order, order - 1, (i, j) => (i === dropped ? -1 : Number(i === j))) : undefined;
  return { fitted, reported: isMean ? names : fitted, contrasts: { baseline, kept, completion } };
}

/** L V L' */
function contrastCovariance(v: Matrix, { baseline, kept }: Contrasts): Matrix {
  const withBaseline = new Float64Array(v.rows);
  multiplyVector(v, baseline, withBaseline);
  const own = dot(baseline, withBaseline);
  return matrixOf(kept.length, kept.length, (i, j) => {
    return v.data[kept[i] * v.rows + kept[j]] - (withBaseline[kept[i]] + withBaseline[kept[j]]) + own;
  });
}

export function contrasted(observations: Observations, contrasts: Contrasts): Observations {
  const { x, s, ids } = observations;
  const { baseline, kept } = contrasts;
  const levels = new Float64Array(x.rows).map((_, i) =>
    rowOf(x, i).reduce((total, value, j) => (baseline[j] ? total + baseline[j] * value : total), 0),
  );
  const unknown = levels.findIndex(Number.isNaN);
  if (unknown >= 0) {
    const cause = 'which has a missing value in it; remove the row, or choose another baseline';
    throw badInput('MISSING_VALUE', `--ref needs the baseline of ${rowName(observations, unknown)}, ${cause}.`);
  }
  const covarianceOf = (row: number): Matrix =>
    contrastCovariance(errorCovariance(noisyRow(observations, row)), contrasts);
  const isCommon = !s || levels.every((_, i) => areRowsEqual(s, 0, i));
  const differences = matrixOf(x.rows, kept.length, (i, j) => x.data[i * x.columns + kept[j]] - levels[i]);
  return { x: differences, v: isCommon ? covarianceOf(0) : covarianceOf, ids };
}
