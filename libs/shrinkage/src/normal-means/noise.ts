import { LOG_SQRT_2PI, millsRatio, studentLogCdf, studentLogDensity } from '@locusmesh/math';

const { abs, asinh, exp, expm1, log1p, sqrt } = Math;

// Gauss and Legendre's rule of four points, on [0, 1].
const NODES = [0.06943184420297371, 0.33000947820757187, 0.6699905217924281, 0.9305681557970262];
const WEIGHTS = [0.17392742256872692, 0.3260725774312731, 0.3260725774312731, 0.17392742256872692];
/** Over a stretch where the log density moves by less than this, closed forms cancel and the rule is exact to 1e-12. */
const NARROW = 0.1;
/** What lies this far under the anchor's log density adds nothing to a double. */
const NEGLIGIBLE = 45;
const FAR_TAIL = 16;
const HALF_MASS = sqrt(Math.PI / 2);

/**
 * A standard, symmetric noise distribution, and its integrals over an interval. They are taken from the interval's
 * anchor, its point nearest to zero, and relative to the density there, so nothing underflows however far out it lies.
 */
export abstract class Noise {
  /** After `cut`: the integrals of 1, u and u² times the relative density, where u is the distance past the anchor. */
  mass = 0;
  first = 0;
  second = 0;
  abstract readonly logPeak: number;

  /** The log density, less `logPeak`. */
  abstract logKernel(z: number): number;

  /** Integrates from `anchor − below` to `anchor + above`. */
  cut(anchor: number, below: number, above: number): void {
    this.mass = this.first = this.second = 0;
    if (above > 0) this.addSide(abs(anchor), above, 1);
    if (below > 0) this.addSide(abs(anchor), below, -1);
  }

  /** The log density at z + u over that at z. */
  abstract logRatio(z: number, u: number): number;

  /** Adds the stretch from z ≥ 0 to z + width, which lies on the side of the anchor that `sign` gives. */
  protected abstract addSide(z: number, width: number, sign: number): void;

  protected addByQuadrature(z: number, width: number, sign: number): void {
    for (let i = 0; i < NODES.length; i++) {
      const u = width * NODES[i];
      const mass = width * WEIGHTS[i] * exp(this.logRatio(z, u));
      this.mass += mass;
      this.first += sign * u * mass;
      this.second += u * u * mass;
    }
  }
}

class NormalNoise extends Noise {
  readonly logPeak = -LOG_SQRT_2PI;

  logKernel(z: number): number {
    return -0.5 * z * z;
  }

  logRatio(z: number, u: number): number {
    return -u * (z + 0.5 * u);
  }

  protected addSide(z: number, width: number, sign: number): void {
    if (width * (z + 1) < NARROW) return this.addByQuadrature(z, width, sign);
    if (z === 0) this.addHalf(sign);
    else this.addTail(z, 0, 1, sign);
    const fall = width * (z + 0.5 * width);
    if (fall < NEGLIGIBLE) this.addTail(z + width, width, -exp(-fall), sign);
  }

  private addHalf(sign: number): void {
    this.mass += HALF_MASS;
    this.first += sign;
    this.second += HALF_MASS;
  }

  /** Adds a multiple of all that lies beyond z, which is `offset` past the anchor. */
  private addTail(z: number, offset: number, multiple: number, sign: number): void {
    const mass = millsRatio(z);
    let first = 1 - z * mass;
    let second = mass - z * first;
    if (z > FAR_TAIL) {
      // Those differences cancel, but the remainders of Laplace's continued fraction are the moments' ratios.
      let remainder = 0;
      for (let k = 14; k > 1; k--) remainder = k / (z + remainder);
      first = mass / (z + remainder);
      second = first * remainder;
    }
    this.mass += multiple * mass;
    this.first += sign * multiple * (first + offset * mass);
    this.second += multiple * (second + offset * (2 * first + offset * mass));
  }
}

/** Student's t, over bounded intervals only. There it has every moment, whatever its degrees of freedom. */
class StudentNoise extends Noise {
  readonly logPeak: number;

  constructor(private readonly df: number) {
    super();
    this.logPeak = studentLogDensity(0, df);
  }

  logKernel(z: number): number {
    return -0.5 * (this.df + 1) * log1p((z * z) / this.df);
  }

  logRatio(z: number, u: number): number {
    return -0.5 * (this.df + 1) * log1p((u * (2 * z + u)) / (this.df + z * z));
  }

  protected addSide(z: number, width: number, sign: number): void {
    const { df } = this;
    const spread = df + z * z;
    if ((width * (df + 1) * (z + 1)) / spread < NARROW) return this.addByQuadrature(z, width, sign);
    const end = z + width;
    const logDensity = this.logPeak + this.logKernel(z);
    const logTail = studentLogCdf(-z, df);
    const mass = -exp(logTail - logDensity) * expm1(studentLogCdf(-end, df) - logTail);
    // By parts, since (df + t²) f(t) has the derivative (1 − df) t f(t). Each has a limit where it divides by zero.
    const growth = 0.5 * log1p((width * (z + end)) / spread);
    const first = spread * (df === 1 ? growth : expm1((1 - df) * growth) / (1 - df));
    const second =
      abs(df - 2) < 1e-7
        ? spread ** 1.5 * (secondMomentOfTwo(end) - secondMomentOfTwo(z))
        : (spread * (z - end * exp((1 - df) * growth)) + df * mass) / (df - 2);
    this.mass += mass;
    this.first += sign * (first - z * mass);
    this.second += second - z * (2 * first - z * mass);
  }
}

/** The integral of t² (2 + t²)^(−3/2). */
function secondMomentOfTwo(t: number): number {
  return asinh(t / Math.SQRT2) - t / sqrt(2 + t * t);
}

/** Beyond this, t differs from the normal by less than its distribution function's rounding. */
const NORMAL_DF = 1e9;

export function noiseOf(df = Infinity): Noise {
  return df >= NORMAL_DF ? new NormalNoise() : new StudentNoise(df);
}
