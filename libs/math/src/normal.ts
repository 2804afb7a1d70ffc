// The standard normal distribution, through Mills' ratio, so that both tails keep their relative accuracy.

export const LOG_SQRT_2PI = 0.5 * Math.log(2 * Math.PI);

const KNOTS_PER_UNIT = 16;
const LAST_KNOT = 16;
const TERMS = 9;

/** Laplace's continued fraction. Twelve terms reach full precision from 16 on. */
function millsRatioFar(x: number): number {
  let fraction = x;
  for (let k = 12; k > 0; k--) fraction = x + k / fraction;
  return 1 / fraction;
}

/** Taylor coefficients at each knot, from M' = xM − 1. Stepping down from the far end is the stable direction. */
function tabulate(): Float64Array {
  const table = new Float64Array((LAST_KNOT * KNOTS_PER_UNIT + 1) * TERMS);
  let ratio = millsRatioFar(LAST_KNOT);
  for (let knot = LAST_KNOT * KNOTS_PER_UNIT; knot >= 0; knot--) {
    const x = knot / KNOTS_PER_UNIT;
    const terms = [ratio, x * ratio - 1];
    for (let k = 1; k < 18; k++) terms.push((x * terms[k] + terms[k - 1]) / (k + 1));
    table.set(terms.slice(0, TERMS), knot * TERMS);
    ratio = terms.reduceRight((total, term) => term - total / KNOTS_PER_UNIT, 0);
  }
  table[0] = Math.sqrt(Math.PI / 2);
  return table;
}

let coefficients: Float64Array | undefined;

/** P(Z > x) divided by the density at x, for x ≥ 0. */
export function millsRatio(x: number): number {
  if (!(x < LAST_KNOT)) return millsRatioFar(x);
  const table = (coefficients ??= tabulate());
  const knot = (x * KNOTS_PER_UNIT + 0.5) | 0;
  const step = x - knot / KNOTS_PER_UNIT;
  let total = 0;
  for (let k = (knot + 1) * TERMS - 1; k >= knot * TERMS; k--) total = total * step + table[k];
  return total;
}

export function normalLogDensity(x: number): number {
  return -0.5 * x * x - LOG_SQRT_2PI;
}

/** P(Z ≤ x) */
export function normalCdf(x: number): number {
  if (x === 0) return 0.5;
  const tail = millsRatio(Math.abs(x)) * Math.exp(normalLogDensity(x));
  return x < 0 ? tail : 1 - tail;
}

/** log P(Z ≤ x). `normalLogCdf(-300)` is −45006.62. */
export function normalLogCdf(x: number): number {
  return x < 0 ? Math.log(millsRatio(-x)) + normalLogDensity(x) : Math.log1p(-normalCdf(-x));
}

/** The x with log P(Z ≤ x) = logP. */
export function normalQuantileOfLog(logP: number): number {
  if (logP === -Math.LN2) return 0;
  if (logP > -Math.LN2) return logP > 0 ? NaN : -normalQuantileOfLog(Math.log(-Math.expm1(logP)));
  if (!(logP > -Infinity)) return logP;
  // Within 3e-3 (Abramowitz and Stegun, 26.2.22), from where two of Halley's steps reach full precision.
  const t = Math.sqrt(-2 * logP);
  let x = Math.max(0, t - (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t)));
  for (let step = 0; step < (t < 8 ? 2 : 3); step++) {
    const ratio = millsRatio(x);
    const excess = Math.log(ratio) + normalLogDensity(x) - logP;
    x = Math.max(0, x + (excess * ratio) / (1 + 0.5 * excess * (1 - x * ratio)));
  }
  return -x;
}

/** The x with P(Z ≤ x) = p. */
export function normalQuantile(p: number): number {
  return p > 0.5 ? -normalQuantileOfLog(Math.log(1 - p)) : normalQuantileOfLog(Math.log(p));
}

/** The two-sided p-value of a z-score. */
export function twoSidedP(z: number): number {
  return 2 * normalCdf(-Math.abs(z));
}

/** −log10 of the two-sided p-value, finite where the p-value itself underflows. */
export function negLog10TwoSidedP(z: number): number {
  return Math.max(0, -(Math.LN2 + normalLogCdf(-Math.abs(z))) / Math.LN10);
}

/** The |z| whose two-sided p-value has this −log10. */
export function absoluteZOfNegLog10P(negLog10P: number): number {
  return Math.abs(normalQuantileOfLog(-negLog10P * Math.LN10 - Math.LN2));
}
