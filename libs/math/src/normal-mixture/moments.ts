import { normalMixtureKernels } from '../generated/normal-mixture';
import { inKernelMemory, isInKernelMemory, kernelVector, withKernelScope } from '../kernel-memory';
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

const isPointNormal = ([atom, slab, ...others]: NormalComponent[]): boolean =>
  !others.length && atom.variance === 0 && slab?.mean === atom.mean;

/** Takes addresses and an even length, and returns a log-likelihood. */
type MomentsKernel = (x: number, s: number, length: number, means: number, variances: number) => number;

function kernelFor(components: NormalComponent[], size: number): MomentsKernel {
  const values = Float64Array.from(components.flatMap(({ weight, mean, variance }) => [weight, mean, variance]));
  const [table, scratch] = [inKernelMemory(values).byteOffset, kernelVector(2 * size + 2 * values.length).byteOffset];
  const { moments, pointNormalMoments } = normalMixtureKernels();
  const isQuick = isPointNormal(components);
  return (x, s, length, means, variances) =>
    isQuick
      ? pointNormalMoments(x, s, length, table, scratch, means, variances)
      : moments(x, s, length, table, components.length, scratch, means, variances);
}

/** The address of some entries, after copying them to `spare` if kernels cannot reach them. */
function reach(values: Float64Array, start: number, length: number, spare: Float64Array): number {
  // The kernels take rows in pairs, so a last odd one goes in twice.
  if (length === 1) spare.fill(values[start], 0, 2);
  else if (isInKernelMemory(values)) return values.byteOffset + 8 * start;
  else spare.set(values.subarray(start, start + length));
  return spare.byteOffset;
}

/** The posterior moments of each θ given x ~ N(θ, s²), under a mixture of normals with positive weights. */
export function normalMixtureMoments(components: NormalComponent[], x: Float64Array, s: Float64Array): Moments {
  const [mean, variance] = [new Float64Array(x.length), new Float64Array(x.length)];
  let logLikelihood = -x.length * LOG_SQRT_2PI;
  withKernelScope(() => {
    const size = Math.min(BLOCK, x.length + 1);
    const run = kernelFor(components, size);
    const [xs, ss, means, variances] = [0, 1, 2, 3].map(() => kernelVector(size));
    const addBlock = (start: number, length: number): void => {
      const [xAt, sAt] = [reach(x, start, length, xs), reach(s, start, length, ss)];
      const part = run(xAt, sAt, Math.max(2, length), means.byteOffset, variances.byteOffset);
      logLikelihood += length === 1 ? part / 2 : part;
      mean.set(means.subarray(0, length), start);
      variance.set(variances.subarray(0, length), start);
    };
    const paired = x.length & ~1;
    for (let start = 0; start < paired; start += BLOCK) addBlock(start, Math.min(BLOCK, paired - start));
    if (paired < x.length) addBlock(paired, 1);
  });
  return { mean, variance, logLikelihood };
}
