import { logSumKernels } from '../generated/log-sum';
import { kernelVector } from '../kernel-memory';

/** log Σ exp(base + slope · x), for many slopes. The caller fills both arrays, which live in kernel memory. */
export class AffineLogSum {
  readonly base: Float64Array;
  readonly x: Float64Array;

  constructor(length: number) {
    this.x = kernelVector(length + (length & 1));
    this.base = kernelVector(this.x.length).fill(-Infinity);
  }

  at(slope: number): number {
    const { base, x } = this;
    const { largestAffine, sumExpAffine } = logSumKernels();
    const largest = largestAffine(base.byteOffset, x.byteOffset, slope, x.length);
    return largest + Math.log(sumExpAffine(base.byteOffset, x.byteOffset, slope, largest, x.length));
  }
}
