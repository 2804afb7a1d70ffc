import { maximum, normalCdf } from '@locusmesh/math';
import { type Noise, noiseOf } from './noise';
import { ATOM, CUT, NORMAL, type Piece } from './pieces';

const { abs, exp, log, max, min, sqrt } = Math;

/** What is reported of one row. */
export type RowPosterior = Pick<Posterior, 'mean' | 'variance' | 'negative' | 'zero' | 'positive' | 'logLikelihood'>;

/** The local false sign rate. */
export function lfsrOf({ negative, zero, positive }: RowPosterior): number {
  return min(1, zero + min(negative, positive));
}

/** The posterior of θ given x = θ + s · noise. One object serves row after row, and allocates nothing. */
export class Posterior {
  /** Each piece's posterior probability, mean and variance. */
  readonly weights: Float64Array;
  readonly means: Float64Array;
  readonly variances: Float64Array;
  mean = 0;
  variance = 0;
  /** After `findSigns`: P(θ < 0), P(θ = 0) and P(θ > 0). */
  negative = 0;
  zero = 0;
  positive = 0;
  /** After `cdf`: the density there, without atoms. */
  density = 0;

  private readonly noise: Noise;
  /** A piece's likelihood is exp(exponent) times a factor of moderate size, which `weights` holds at first. */
  private readonly exponents: Float64Array;
  /** A cut piece's posterior is the noise, moved, scaled by `spreads` and cut. It is highest at its peak. */
  private readonly peaks: Float64Array;
  private readonly anchors: Float64Array;
  private readonly spreads: Float64Array;
  private readonly masses: Float64Array;
  private largestExponent = 0;
  private total = 0;

  /** With finite `df`, the pieces must be atoms and uniforms. */
  constructor(
    readonly pieces: Piece[],
    df = Infinity,
  ) {
    const vector = (): Float64Array => new Float64Array(pieces.length);
    this.noise = noiseOf(df);
    [this.weights, this.means, this.variances, this.exponents] = [vector(), vector(), vector(), vector()];
    [this.peaks, this.anchors, this.spreads, this.masses] = [vector(), vector(), vector(), vector()];
  }

  get logLikelihood(): number {
    return this.largestExponent + log(this.total) + this.noise.logPeak;
  }

  condition(x: number, s: number): void {
    const { pieces, weights, means, variances, exponents } = this;
    let largest = -Infinity;
    for (let k = 0; k < pieces.length; k++) {
      const { kind } = pieces[k];
      if (kind === ATOM) this.conditionAtom(k, x, s);
      else if (kind === NORMAL) this.conditionNormal(k, x, s);
      else this.conditionCut(k, x, s);
      if (exponents[k] > largest) largest = exponents[k];
    }
    let total = 0;
    for (let k = 0, lastExponent = largest, lastFactor = 1; k < pieces.length; k++) {
      if (exponents[k] !== largest && exponents[k] !== lastExponent) {
        lastExponent = exponents[k];
        lastFactor = exp(lastExponent - largest);
      }
      weights[k] *= pieces[k].weight * (exponents[k] === largest ? 1 : lastFactor);
      total += weights[k];
    }
    const perTotal = 1 / total;
    let mean = 0;
    for (let k = 0; k < pieces.length; k++) mean += (weights[k] *= perTotal) * means[k];
    let variance = 0;
    for (let k = 0; k < pieces.length; k++)
      variance += weights[k] * (variances[k] + (means[k] - mean) * (means[k] - mean));
    this.largestExponent = largest;
    this.total = total;
    this.mean = mean;
    this.variance = variance;
  }

  /** Makes this the prior itself, by an observation too vague to tell anything. */
  conditionOnNothing(): void {
    const sizes = this.pieces.flatMap(({ mean, variance, a, b, slope, precision }) =>
      [mean, sqrt(variance), a, b, 1 / slope, 1 / sqrt(precision)].map(abs).filter(Number.isFinite),
    );
    this.condition(0, 1e9 * (maximum(sizes) || 1));
  }

  /** The pieces must have been split at zero. */
  findSigns(): void {
    const { pieces, weights } = this;
    let negative = 0;
    let zero = 0;
    let positive = 0;
    for (let k = 0; k < pieces.length; k++) {
      if (pieces[k].kind === NORMAL) {
        const z = this.means[k] / sqrt(this.variances[k]);
        const tail = normalCdf(-abs(z));
        negative += weights[k] * (z > 0 ? tail : 1 - tail);
        positive += weights[k] * (z > 0 ? 1 - tail : tail);
      } else if (pieces[k].a < 0) negative += weights[k];
      else if (pieces[k].b > 0) positive += weights[k];
      else zero += weights[k];
    }
    this.negative = min(1, negative);
    this.zero = min(1, zero);
    this.positive = min(1, positive);
  }

  /** P(θ ≤ c) */
  cdf(c: number): number {
    const { pieces, weights, noise } = this;
    let probability = 0;
    this.density = 0;
    for (let k = 0; k < pieces.length; k++) {
      const { kind, a, b } = pieces[k];
      if (weights[k] < 1e-18 || c < a) continue;
      if (c >= b) probability += weights[k];
      else if (kind === CUT) probability += weights[k] * this.cutCdf(k, c);
      else {
        const sd = sqrt(this.variances[k]);
        const z = (c - this.means[k]) / sd;
        probability += weights[k] * normalCdf(z);
        this.density += (weights[k] * exp(noise.logPeak + noise.logKernel(z))) / sd;
      }
    }
    return probability;
  }

  private cutCdf(k: number, c: number): number {
    const { noise } = this;
    const { a, b } = this.pieces[k];
    const spread = this.spreads[k];
    const distance = abs(c - this.peaks[k]) / spread;
    const height = exp(noise.logRatio(this.anchors[k], distance)) / this.masses[k];
    const isBelowPeak = c < this.peaks[k];
    this.density += (this.weights[k] * height) / spread;
    noise.cut(this.anchors[k] + distance, 0, (isBelowPeak ? c - a : b - c) / spread);
    return isBelowPeak ? height * noise.mass : 1 - height * noise.mass;
  }

  private conditionAtom(k: number, x: number, s: number): void {
    const { mean } = this.pieces[k];
    this.exponents[k] = this.noise.logKernel((x - mean) / s);
    this.weights[k] = 1 / s;
    this.means[k] = mean;
  }

  private conditionNormal(k: number, x: number, s: number): void {
    const { mean, variance } = this.pieces[k];
    const precision = 1 / (variance + s * s);
    this.exponents[k] = -0.5 * (x - mean) * (x - mean) * precision;
    this.weights[k] = sqrt(precision);
    this.means[k] = mean + variance * precision * (x - mean);
    this.variances[k] = variance * precision * s * s;
  }

  private conditionCut(k: number, x: number, s: number): void {
    const { noise } = this;
    const { mean, a, b, height, logHeight, slope, precision } = this.pieces[k];
    const shrinkage = precision === 0 ? 1 : 1 / (1 + precision * s * s);
    const spread = precision === 0 ? s : s * sqrt(shrinkage);
    const centre = mean + shrinkage * (x - mean - slope * s * s);
    const peak = centre < a ? a : centre > b ? b : centre;
    const anchor = abs(peak - centre) / spread;
    noise.cut(anchor, (peak - a) / spread, (b - peak) / spread);
    const offset = noise.first / noise.mass;
    const logPrior = logHeight - (peak - mean) * (slope + 0.5 * precision * (peak - mean));
    this.exponents[k] = logPrior + noise.logKernel((x - peak) / s);
    this.weights[k] = height * noise.mass * (spread / s);
    this.means[k] = peak + spread * offset;
    this.variances[k] = spread * spread * max(0, noise.second / noise.mass - offset * offset);
    this.peaks[k] = peak;
    this.anchors[k] = anchor;
    this.spreads[k] = spread;
    this.masses[k] = noise.mass;
  }
}
