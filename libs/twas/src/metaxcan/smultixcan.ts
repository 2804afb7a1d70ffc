import { badInput } from '@locusmesh/errors';
import {
  type Matrix,
  type MatrixLike,
  chiSquareLogSurvival,
  dot,
  multiply,
  rowOf,
  sum,
  symmetricEigen,
  toDoubleMatrix,
  zeros,
} from '@locusmesh/math';

/** Which components are kept. One is needed, and the first that is given wins. */
export interface Cutoffs {
  cutoffEigenRatio?: number;
  cutoffTraceRatio?: number;
  cutoffThreshold?: number;
  cutoffConditionNumber?: number;
}

/** One gene. */
export interface SmultixcanInput extends Cutoffs {
  /** Each tissue's S-PrediXcan z-score. A tissue whose z-score is NaN is left out. */
  z: ArrayLike<number>;
  /** Tissues by variants. */
  weights: MatrixLike;
  /** Of the variants' dosages. */
  covariance: MatrixLike;
  /** Added to the diagonal of the tissues' correlation. Default: 0. */
  regularization?: number;
}

/** All but `tested` are NaN if that is empty. */
export interface SmultixcanResult {
  /** The places of the tissues that have a z-score and some variance. */
  tested: number[];
  pvalue: number;
  /** The components that were kept, and so the degrees of freedom. */
  nIndep: number;
  eigenMax: number;
  eigenMin: number;
  eigenMinKept: number;
  /** The trace of the correlation times its truncated inverse. */
  tmi: number;
}

/** The least eigenvalue to keep, given the eigenvalues from the largest down. */
export function cutoffRule(cutoffs: Cutoffs): (values: number[]) => number {
  const { cutoffEigenRatio, cutoffTraceRatio, cutoffThreshold, cutoffConditionNumber } = cutoffs;
  if (cutoffEigenRatio !== undefined) return (values) => cutoffEigenRatio * values[0];
  if (cutoffTraceRatio !== undefined) return (values) => cutoffTraceRatio * values.length;
  if (cutoffThreshold === 0) return () => 0;
  if (cutoffThreshold !== undefined) {
    const isWithin = (_: number, k: number, values: number[]): boolean =>
      sum(values.slice(0, k + 1)) <= (1 - cutoffThreshold) * values.length;
    return (values) => values.findLast(isWithin) ?? values[0];
  }
  if (cutoffConditionNumber !== undefined) return (values) => values[0] / cutoffConditionNumber;
  throw badInput('MISSING_OPTION', 'Give a cutoff for the components, such as --cutoff_condition_number 30.');
}

function correlationAmong(places: number[], { columns, data }: Matrix): Matrix {
  const correlation = zeros(places.length, places.length);
  for (const [i, s] of places.entries()) {
    for (const [j, t] of places.entries()) {
      const scale = Math.sqrt(data[s * columns + s] * data[t * columns + t]);
      correlation.data[i * places.length + j] = data[s * columns + t] / scale;
    }
  }
  return correlation;
}

/** One test of a gene across tissues, on the principal components of its predicted expression (Barbeira et al. 2019). */
export function smultixcan(input: SmultixcanInput): SmultixcanResult {
  const { z, regularization = 0 } = input;
  const cutoffOf = cutoffRule(input);
  const weights = toDoubleMatrix(input.weights, 'The weights');
  const covariance = toDoubleMatrix(input.covariance, 'The covariance');
  if (weights.rows !== z.length || covariance.rows !== weights.columns || covariance.columns !== weights.columns)
    throw badInput('SIZES_DIFFER', 'The weights need a row for each z-score, and a column for each variant.');
  const expression = multiply(multiply(weights, covariance), weights, { transposeB: true });
  const tested = Array.from(z, (_, s) => s).filter(
    (s) => Number.isFinite(z[s]) && expression.data[s * z.length + s] > 0,
  );
  if (!tested.length)
    return { tested, pvalue: NaN, nIndep: NaN, eigenMax: NaN, eigenMin: NaN, eigenMinKept: NaN, tmi: NaN };

  const { values, vectors } = symmetricEigen(correlationAmong(tested, expression));
  const cutoff = cutoffOf([...values].reverse());
  const scores = Float64Array.from(tested, (s) => z[s]);
  const components = Array.from(values, (value, k) => ({
    value: Math.abs(value + regularization),
    score: dot(rowOf(vectors, k), scores),
  })).sort((a, b) => b.value - a.value);
  const kept = components.filter(({ value }, k) => k === 0 || (value >= cutoff && value > 0));
  return {
    tested,
    pvalue: Math.exp(chiSquareLogSurvival(sum(kept.map(({ score, value }) => score ** 2 / value)), kept.length)),
    nIndep: kept.length,
    eigenMax: components[0].value,
    eigenMin: components[components.length - 1].value,
    eigenMinKept: kept[kept.length - 1].value,
    tmi: sum(kept.map(({ value }) => (value - regularization) / value)),
  };
}
