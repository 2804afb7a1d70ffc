import { chiSquareLogSurvival } from '@locusmesh/math';

export type MetaMethod = 'fixed' | 'random' | 'samplesize';

/** NaN for whatever the method, or a single cohort, does not give. */
export interface Pooled {
  beta: number;
  se: number;
  z: number;
  /** Cochran's statistic, and the natural logarithm of its p-value. */
  q: number;
  qLogP: number;
  /** From 0 to 100. */
  i2: number;
  tau2: number;
}

/** The mean weighted by 1/(variance + added), and the sum of those weights. */
function weightedMean(effects: number[], variances: number[], added: number): { mean: number; weight: number } {
  let weight = 0;
  let total = 0;
  for (let i = 0; i < effects.length; i++) {
    weight += 1 / (variances[i] + added);
    total += effects[i] / (variances[i] + added);
  }
  return { mean: total / weight, weight };
}

/**
 * Pools one variant's aligned effects. `random` is that of DerSimonian and Laird (1986). For `samplesize` (Willer et
 * al. 2010), give z/√n with variance 1/n: its z is then the fixed one.
 */
export function pool(effects: number[], variances: number[], method: MetaMethod): Pooled {
  const fixed = weightedMean(effects, variances, 0);
  const degrees = effects.length - 1;
  let q = degrees ? 0 : NaN;
  // (Σw)² − Σw² as a sum over pairs, which does not cancel where one cohort has nearly all of the weight.
  let pairWeights = 0;
  for (let i = 0, earlier = 0; i < effects.length; earlier += 1 / variances[i++]) {
    q += (effects[i] - fixed.mean) ** 2 / variances[i];
    pairWeights += (2 * earlier) / variances[i];
  }
  const tau2 = Math.max(0, ((q - degrees) * fixed.weight) / pairWeights);
  const { mean, weight } = method === 'random' && tau2 > 0 ? weightedMean(effects, variances, tau2) : fixed;
  const hasScale = method !== 'samplesize';
  return {
    beta: hasScale ? mean : NaN,
    se: hasScale ? 1 / Math.sqrt(weight) : NaN,
    z: mean * Math.sqrt(weight),
    q,
    qLogP: degrees ? chiSquareLogSurvival(q, degrees) : NaN,
    i2: 100 * Math.max(0, 1 - degrees / q),
    tau2: hasScale ? tau2 : NaN,
  };
}
