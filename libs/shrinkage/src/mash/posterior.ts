import { type Matrix, rowOf, withKernelScope, zeros } from '@locusmesh/math';
import { matrixOf } from '@locusmesh/math/small-matrices';
import type { MashData } from './mash-data';
import { Moments } from './moments';
import type { MashPrior } from './prior';
import { Scorer } from './scorer';
import type { MashSettings } from './settings';

/** Each matrix has a row for each effect, and a column for each reported condition or combination. */
export interface MashPosterior {
  mean: Matrix;
  sd: Matrix;
  lfsr: Matrix;
  lfdr: Matrix;
  negativeProb: Matrix;
  /** At output level 3: each row holds its whole covariance matrix. */
  covariances?: Matrix;
}

export interface RowScores {
  loglik: Float64Array;
  /** NaN without a point mass. */
  log10bf: Float64Array;
  /** Absent at output level 1. */
  posterior?: MashPosterior;
}

const { min, sqrt } = Math;

function emptyPosterior(rows: number, size: number, withCovariance: boolean): MashPosterior {
  const [mean, sd, lfsr, lfdr, negativeProb] = Array.from({ length: 5 }, () => zeros(rows, size));
  return { mean, sd, lfsr, lfdr, negativeProb, covariances: withCovariance ? zeros(rows, size * size) : undefined };
}

/** `units` put the moments back on the scale of Bhat. */
function record(posterior: MashPosterior, row: number, moments: Moments, units: Float64Array): void {
  const { size, covariance } = moments;
  for (let r = 0, at = row * size; r < size; r++, at++) {
    posterior.mean.data[at] = units[r] * moments.mean[r];
    posterior.sd.data[at] = units[r] * sqrt(moments.variance[r]);
    posterior.lfsr.data[at] = min(1, moments.zero[r] + min(moments.negative[r], moments.positive[r]));
    posterior.lfdr.data[at] = min(1, moments.zero[r]);
    posterior.negativeProb.data[at] = min(1, moments.negative[r]);
  }
  if (!covariance || !posterior.covariances) return;
  const out = rowOf(posterior.covariances, row);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) out[i * size + j] = units[i] * units[j] * covariance[i * size + j];
  }
}

function withUnits({ rows, columns, data }: Matrix, units: Float64Array): Matrix {
  return matrixOf(rows, columns, (i, j) => data[i * columns + j] * units[j]);
}

/** Each row's likelihood and, from output level 2 on, the posterior of its effects or of their combinations. */
export function scoreRows(data: MashData, prior: MashPrior, settings: MashSettings, combinations?: Matrix): RowScores {
  const { x, a } = data;
  const reported = combinations?.rows ?? x.columns;
  const withCovariance = settings.outputlevel > 2;
  const posterior = settings.outputlevel > 1 ? emptyPosterior(x.rows, reported, withCovariance) : undefined;
  const [loglik, log10bf] = [new Float64Array(x.rows), new Float64Array(x.rows)];
  const ones = new Float64Array(reported).fill(1);
  withKernelScope(() => {
    const scorer = new Scorer(data, prior, { piThresh: settings.piThresh, reported });
    const moments = new Moments(reported, withCovariance);
    if (posterior) scorer.mixture.project(combinations);
    for (let i = 0; i < x.rows; i++) {
      settings.onProgress?.('Computing posteriors', i, x.rows);
      const weights = scorer.visit(i);
      loglik[i] = scorer.logLikelihood - data.logScales[i];
      log10bf[i] = scorer.logBayesFactor / Math.LN10;
      if (!posterior) continue;
      // Combinations are of the effects in their own units, which differ from row to row.
      if (a && combinations) scorer.mixture.project(withUnits(combinations, rowOf(a, i)));
      scorer.mixture.posterior(weights, moments);
      record(posterior, i, moments, a && !combinations ? rowOf(a, i) : ones);
    }
  });
  return { loglik, log10bf, posterior };
}
