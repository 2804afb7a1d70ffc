import { mixtureLikelihoodsKernels } from '../generated/mixture-likelihoods';
import { clearKernelArray, inKernelMemory, kernelVector } from '../kernel-memory';
import { millsSeries } from './mills-series';

/**
 * The signs and moments of a mixture of normals, coordinate by coordinate. Both signs are summed, so that either tail
 * keeps its accuracy. Make it inside a kernel scope.
 */
export class NormalSums {
  readonly negative: Float64Array;
  readonly zero: Float64Array;
  readonly positive: Float64Array;
  readonly mean: Float64Array;
  readonly secondMoment: Float64Array;
  private readonly series = inKernelMemory(millsSeries());
  private readonly stride: number;
  private readonly all: Float64Array;

  constructor(size: number) {
    const stride = (this.stride = size + (size & 1));
    const all = (this.all = kernelVector(6 * stride));
    const row = (k: number): Float64Array => all.subarray(k * stride, k * stride + size);
    [this.negative, this.zero, this.positive, this.mean, this.secondMoment] = [0, 1, 2, 3, 4].map(row);
  }

  clear(): void {
    clearKernelArray(this.all);
  }

  /** Takes kernel arrays. A variance of zero stands for an atom at zero. */
  add(weight: number, means: Float64Array, variances: Float64Array): void {
    const { addNormal } = mixtureLikelihoodsKernels();
    addNormal(weight, means.byteOffset, variances.byteOffset, this.stride, this.series.byteOffset, this.all.byteOffset);
  }
}
