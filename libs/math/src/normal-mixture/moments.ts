import { normalMixtureKernels } from '../generated/normal-mixture';
import { inKernelMemory, kernelVector, withKernelScope } from '../kernel-memory';
import { LOG_SQRT_2PI } from '../normal';

export interface NormalComponent {
  weight: number;
  mean: number;
  /** 0 for an atom. */
  variance: number;
}

export interface Moments {
  mean: Float64Array;
  variance: Float64Array;
  logLikelihood: number;
}

const BLOCK = 1024;

/** The posterior moments of each θ given x ~ N(θ, s²), under a mixture of normals with positive weights. */
export function normalMixtureMoments(components: NormalComponent[], x: Float64Array, s: Float64Array): Moments {
  const [mean, variance] = [new Float64Array(x.length), new Float64Array(x.length)];
  let logLikelihood = -x.length * LOG_SQRT_2PI;
  withKernelScope(() => {
    const table = inKernelMemory(Float64Array.from(components.flatMap((c) => [c.weight, c.mean, c.variance])));
    const scratch = kernelVector(6 * components.length);
    const [xs, ss, means, variances] = [0, 1, 2, 3].map(() => kernelVector(Math.min(BLOCK, x.length + 1)));
    const { moments } = normalMixtureKernels();
    const prior = [table.byteOffset, components.length, scratch.byteOffset] as const;
    const run = (length: number): number =>
      moments(xs.byteOffset, ss.byteOffset, length, ...prior, means.byteOffset, variances.byteOffset);
    for (let start = 0; start < x.length;) {
      const length = Math.min(BLOCK, x.length - start) & ~1 || 1;
      xs.set(x.subarray(start, start + length));
      ss.set(s.subarray(start, start + length));
      // The kernel takes rows in pairs, so a last odd one goes in twice.
      if (length === 1) [xs[1], ss[1]] = [xs[0], ss[0]];
      logLikelihood += length === 1 ? run(2) / 2 : run(length);
      mean.set(means.subarray(0, length), start);
      variance.set(variances.subarray(0, length), start);
      start += length;
    }
  });
  return { mean, variance, logLikelihood };
}
