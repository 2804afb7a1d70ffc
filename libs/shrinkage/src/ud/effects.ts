// From effects and their standard errors to the scale on which the prior applies.
import { badInput } from '@locusmesh/errors';
import {
  LOG_SQRT_2PI,
  type Matrix,
  type MatrixLike,
  normalQuantileOfLog,
  studentLogCdf,
  studentLogDensity,
  toDoubleMatrix,
  zeros,
} from '@locusmesh/math';
import { type TableNames, cellName } from './checks';

export interface EffectTables extends TableNames {
  /** Effects by conditions. NaN is missing. */
  bhat: MatrixLike;
  /** Their standard errors, or one for all. Default: 1. */
  shat?: MatrixLike | number;
}

export interface ErrorAdjustments {
  /** Two-sided p-values, instead of `shat`. */
  pval?: MatrixLike;
  /** Degrees of freedom, where effect over standard error is a t statistic. */
  df?: MatrixLike | number;
  /** The standard error to use in place of zero, where the effect is not zero. */
  zeroShatReset?: number;
  /** The same where the effect is zero too. */
  zeroBhatShatReset?: number;
}

/** With a = S^α: x = B/a and s = S/a. Where x is missing it is NaN, and s and a are 1. */
export interface ScaledEffects {
  x: Matrix;
  s: Matrix;
  /** Absent where α is 0. */
  a?: Matrix;
}

/** Below this |t| the ratio of z to t has reached its limit, to 1e-10. */
const LEAST_T = 1e-5;

function tableLike(bhat: Matrix, given: MatrixLike | number, name: string): Float64Array {
  if (typeof given === 'number') return new Float64Array(bhat.data.length).fill(given);
  const { rows, columns, data } = toDoubleMatrix(given, name);
  if (rows === bhat.rows && columns === bhat.columns) return data;
  throw badInput('SIZES_DIFFER', `${name} is ${rows} × ${columns}, but Bhat is ${bhat.rows} × ${bhat.columns}.`);
}

/** The standard error whose normal p-value is the p-value of t. */
function normalError(b: number, s: number, df: number): number {
  const t = Math.abs(b / s);
  if (t < LEAST_T) return s * Math.exp(-LOG_SQRT_2PI - studentLogDensity(0, df));
  return Math.abs(b / normalQuantileOfLog(studentLogCdf(-t, df)));
}

/** NaN where the entry is missing. */
function standardErrors(bhat: Matrix, input: EffectTables & ErrorAdjustments): Float64Array {
  const { shat, pval } = input;
  if (pval && (shat !== undefined || input.df !== undefined)) {
    throw badInput('CONFLICTING_OPTIONS', '--pval gives the standard errors, so it goes with neither --Shat nor --df.');
  }
  const name = pval ? 'pval' : 'Shat';
  const isTable = typeof (pval ?? shat) === 'object';
  const given = tableLike(bhat, pval ?? shat ?? 1, name);
  const degrees = input.df === undefined ? undefined : tableLike(bhat, input.df, 'df');
  const refuse = (at: number, reason: string, cause: string): never => {
    throw badInput(reason, `In ${cellName(input, bhat, at)}, ${cause}`);
  };
  const ofP = (at: number, b: number, p: number): number => {
    if (b === 0 && p > 0 && p <= 1) return NaN;
    if (!(p > 0 && p < 1)) refuse(at, 'BAD_P_VALUE', `the p-value is ${p}, which gives no standard error.`);
    return Math.abs(b / normalQuantileOfLog(Math.log(p) - Math.LN2));
  };
  const ofS = (at: number, b: number, s: number): number => {
    if (!(s >= 0 && s < Infinity)) refuse(at, 'BAD_STANDARD_ERROR', `Shat is ${s}, but must be positive and finite.`);
    if (s > Number.EPSILON) return s;
    const isNull = Math.abs(b) <= Number.EPSILON;
    const flag = isNull ? '--zero-Bhat-Shat-reset' : '--zero-Shat-reset';
    const reset = isNull ? input.zeroBhatShatReset : input.zeroShatReset;
    if (reset !== undefined && reset > 0) return reset;
    return refuse(at, 'BAD_STANDARD_ERROR', `Shat is zero. Make it positive or NA, or give shrink mash ${flag}.`);
  };
  const errors = new Float64Array(given.length).fill(NaN);
  for (let at = 0; at < given.length; at++) {
    const b = bhat.data[at];
    if (isTable && Number.isNaN(b) !== Number.isNaN(given[at])) {
      refuse(at, 'MISSING_PATTERNS_DIFFER', `only one of Bhat and ${name} is missing; make both NA, or neither.`);
    }
    if (Number.isNaN(b)) continue;
    if (!Number.isFinite(b)) refuse(at, 'INFINITE_VALUE', 'Bhat is infinite.');
    errors[at] = pval ? ofP(at, b, given[at]) : ofS(at, b, given[at]);
    if (!degrees || degrees[at] === Infinity) continue;
    if (!(degrees[at] > 0)) refuse(at, 'BAD_DEGREES', `df is ${degrees[at]}, but must be positive.`);
    errors[at] = normalError(b, errors[at], degrees[at]);
  }
  return errors;
}

export function scaleEffects(input: EffectTables & ErrorAdjustments, alpha: number): ScaledEffects {
  const bhat = toDoubleMatrix(input.bhat, 'Bhat');
  const { rows, columns } = bhat;
  const s = { rows, columns, data: standardErrors(bhat, input) };
  const x = zeros(rows, columns);
  const a = alpha === 0 ? undefined : zeros(rows, columns);
  for (let at = 0; at < x.data.length; at++) {
    const isMissing = Number.isNaN(s.data[at]);
    const error = isMissing ? 1 : s.data[at];
    const scale = alpha === 0 ? 1 : alpha === 1 ? error : error ** alpha;
    x.data[at] = isMissing ? NaN : bhat.data[at] / scale;
    s.data[at] = error / scale;
    if (a) a.data[at] = scale;
  }
  return { x, s, a };
}
