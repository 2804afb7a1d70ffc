import { pointSlabKernels } from '../generated/point-slab';
import { kernelVector } from '../kernel-memory';

const { exp, max, min } = Math;

/** A ratio's exponent is held at this, and the rest of it is set aside. Its square must not overflow. */
const LARGEST_EXPONENT = 200;
/** Keeps a row from having no likelihood at all where the slab takes all the weight. */
const LEAST_RATIO = 1e-100;

/**
 * Each row's likelihood under a slab over that under an atom, for x ~ N(θ, s²), and from these the likelihood of their
 * mixture. Make it inside a kernel scope.
 */
export class SlabRatios {
  static readonly BYTES_PER_ROW = 40;

  /** After `differentiate`: the log-likelihood's slope and negative curvature in the slab's weight. */
  slope = 0;
  curvature = 0;
  /** And its slope in the slab's log scale, over that weight. */
  scaleSlope = 0;

  private readonly x: Float64Array;
  private readonly s: Float64Array;
  private readonly counts: Float64Array;
  private readonly ratios: Float64Array;
  /** The slope of each ratio's logarithm in the log scale. */
  private readonly scores: Float64Array;
  private readonly sums = kernelVector(3);
  private setAside = 0;

  constructor(x: Float64Array, s: Float64Array, counts?: Float64Array) {
    // The kernels take rows in pairs, so an odd number gets one more, which counts for nothing.
    const length = x.length + (x.length & 1);
    const all = kernelVector(5 * length);
    const part = (k: number): Float64Array => all.subarray(k * length, (k + 1) * length);
    [this.x, this.s, this.counts, this.ratios, this.scores] = [0, 1, 2, 3, 4].map(part);
    [this.x[length - 1], this.s[length - 1], this.ratios[length - 1]] = [x[0], s[0], 1];
    this.x.set(x);
    this.s.set(s);
    if (counts) this.counts.set(counts);
    else this.counts.fill(1, 0, x.length);
  }

  /** Takes a normal slab around the atom. */
  compareNormal(mode: number, variance: number): void {
    const { x, s, counts, ratios, scores } = this;
    const rows = [x.byteOffset, s.byteOffset, counts.byteOffset, x.length] as const;
    const out = [LARGEST_EXPONENT, LEAST_RATIO, ratios.byteOffset, scores.byteOffset] as const;
    this.setAside = pointSlabKernels().compareNormal(...rows, mode, variance, ...out);
  }

  /** Takes one row of any other slab. Give every row, in order. */
  setRow(row: number, logRatio: number, score: number): void {
    if (row === 0) this.setAside = 0;
    this.setAside += this.counts[row] * max(0, logRatio - LARGEST_EXPONENT);
    this.ratios[row] = max(LEAST_RATIO, exp(min(logRatio, LARGEST_EXPONENT)));
    this.scores[row] = score;
  }

  differentiate(weight: number): void {
    const { ratios, scores, counts, sums } = this;
    const { slopes } = pointSlabKernels();
    slopes(ratios.byteOffset, scores.byteOffset, counts.byteOffset, ratios.length, weight, sums.byteOffset);
    this.slope = sums[0];
    this.curvature = sums[1];
    this.scaleSlope = sums[2];
  }

  /** The log-likelihood above the atom's. */
  gain(weight: number): number {
    const { ratios, counts } = this;
    return this.setAside + pointSlabKernels().logGain(ratios.byteOffset, counts.byteOffset, ratios.length, weight);
  }
}
