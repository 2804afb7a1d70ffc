import { type Matrix, rowOf, zeros } from '@locusmesh/math';
import { mirrorLower } from '@locusmesh/math/triangular';
import type { MashPosterior } from './posterior';
import type { MashSettings } from './settings';

/** Counts of rows for each pair of conditions. Those of several blocks of rows add up. */
export interface SharingCounts {
  /** Significant in either condition. */
  compared: Matrix;
  /** Of those, with similar effects in both. */
  shared: Matrix;
}

export interface Significance extends SharingCounts {
  /** For each row, in how many conditions it is significant. */
  conditions: Int32Array;
}

const { abs } = Math;

export function significanceOf({ mean, lfsr }: MashPosterior, settings: MashSettings): Significance {
  const { lfsrThresh, sharingFactor, sharingAbs } = settings;
  const size = mean.columns;
  const [compared, shared, conditions] = [zeros(size, size), zeros(size, size), new Int32Array(mean.rows)];
  for (let row = 0; row < mean.rows; row++) {
    const [means, rates] = [rowOf(mean, row), rowOf(lfsr, row)];
    for (let i = 0; i < size; i++) if (rates[i] < lfsrThresh) conditions[row]++;
    if (!conditions[row]) continue;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) {
        if (!(rates[i] < lfsrThresh || rates[j] < lfsrThresh)) continue;
        const ratio = sharingAbs ? abs(means[i] / means[j]) : means[i] / means[j];
        compared.data[i * size + j]++;
        if (ratio > sharingFactor && ratio < 1 / sharingFactor) shared.data[i * size + j]++;
      }
    }
  }
  return { compared: mirrorLower(compared), shared: mirrorLower(shared), conditions };
}

/** NaN for a pair with no significant row. */
export function sharingOf({ compared, shared }: SharingCounts): Matrix {
  return { ...shared, data: shared.data.map((count, at) => count / compared.data[at]) };
}
