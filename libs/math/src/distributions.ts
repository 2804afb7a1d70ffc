// The gamma and beta families, on the log scale. Expansions are those of the NIST DLMF, chapters 5 and 8.
import { LOG_SQRT_2PI, normalLogCdf, normalLogDensity } from './normal';

const STIRLING_FROM = 15;
const MOST_TERMS = 100_000;
const TINY = 1e-300;

/** log(eᵃ + eᵇ) */
export function logAddExp(a: number, b: number): number {
  const larger = Math.max(a, b);
  return larger === -Infinity ? larger : larger + Math.log1p(Math.exp(Math.min(a, b) - larger));
}

/** log(1 − eˣ) for x ≤ 0, in whichever form loses less (Mächler 2012). */
export function logOneMinusExp(x: number): number {
  return x > -Math.LN2 ? Math.log(-Math.expm1(x)) : Math.log1p(-Math.exp(x));
}

/** What Stirling's formula leaves of log Γ(x), for large x. */
function stirlingRest(x: number): number {
  const w = 1 / (x * x);
  return (1 / 12 - w * (1 / 360 - w * (1 / 1260 - w * (1 / 1680 - w / 1188)))) / x;
}

/** log Γ(x) for x > 0. */
export function logGamma(x: number): number {
  let product = 1;
  for (; x < STIRLING_FROM; x++) product *= x;
  return (x - 0.5) * Math.log(x) - x + LOG_SQRT_2PI + stirlingRest(x) - Math.log(product);
}

export function logBeta(a: number, b: number): number {
  const [small, large] = a < b ? [a, b] : [b, a];
  if (large < STIRLING_FROM) return logGamma(a) + logGamma(b) - logGamma(a + b);
  // The difference of two large log-gammas, formed without either.
  const rest = stirlingRest(large) - stirlingRest(a + b);
  return logGamma(small) + rest + small - small * Math.log(a + b) - (large - 0.5) * Math.log1p(small / large);
}

/** 1 / (b₀ + a₁ / (b₁ + a₂ / …)), by Lentz's method. */
function continuedFraction(numerator: (k: number) => number, denominator: (k: number) => number): number {
  let value = denominator(0) || TINY;
  for (let k = 1, c = value, d = 0; k < MOST_TERMS; k++) {
    const [a, b] = [numerator(k), denominator(k)];
    d = 1 / (b + a * d || TINY);
    c = b + a / c || TINY;
    value *= c * d;
    if (!(Math.abs(c * d - 1) > Number.EPSILON)) break;
  }
  return 1 / value;
}

/** log P(X > x) for a gamma variable of this shape and unit scale. */
export function gammaLogSurvival(x: number, shape: number): number {
  if (x <= 0) return 0;
  if (!(x < Infinity)) return -x;
  const logFront = shape * Math.log(x) - x - logGamma(shape);
  if (x > shape + 1) {
    const fraction = continuedFraction(
      (k) => k * (shape - k),
      (k) => x + 2 * k + 1 - shape,
    );
    return logFront + Math.log(fraction);
  }
  let series = 1 / shape;
  for (let k = 1, term = series; term > series * Number.EPSILON; k++) series += term *= x / (shape + k);
  return logOneMinusExp(logFront + Math.log(series));
}

/** log P(X > x) for χ² on these degrees of freedom. */
export function chiSquareLogSurvival(x: number, degrees: number): number {
  return gammaLogSurvival(x / 2, degrees / 2);
}

/** log P(X ≤ x) for a beta variable. Give 1 − x as well where it is known more exactly than by subtraction. */
export function betaLogCdf(x: number, a: number, b: number, complement = 1 - x): number {
  if (x <= 0) return -Infinity;
  if (complement <= 0) return 0;
  if (x > (a + 1) / (a + b + 2) && complement < (b + 1) / (a + b + 2))
    return logOneMinusExp(betaLogCdf(complement, b, a, x));
  const numerator = (k: number): number => {
    const m = k >> 1;
    return (x * (k & 1 ? -(a + m) * (a + b + m) : m * (b - m))) / ((a + k - 1) * (a + k));
  };
  const [logX, logComplement] =
    x < 0.5 ? [Math.log(x), Math.log1p(-x)] : [Math.log1p(-complement), Math.log(complement)];
  return a * logX + b * logComplement - logBeta(a, b) + Math.log(continuedFraction(numerator, () => 1) / a);
}

export function studentLogDensity(t: number, degrees: number): number {
  if (degrees === Infinity) return normalLogDensity(t);
  return -0.5 * (degrees + 1) * Math.log1p((t * t) / degrees) - 0.5 * Math.log(degrees) - logBeta(degrees / 2, 0.5);
}

/** log P(T ≤ t) for Student's t. */
export function studentLogCdf(t: number, degrees: number): number {
  if (degrees === Infinity || !Number.isFinite(t)) return normalLogCdf(t);
  const total = degrees + t * t;
  const logTail = betaLogCdf(degrees / total, degrees / 2, 0.5, (t * t) / total) - Math.LN2;
  return t < 0 ? logTail : logOneMinusExp(logTail);
}
