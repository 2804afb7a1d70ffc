import {
  type TrendfilterRequestDefaults,
  trendfilterRequestDefaults,
  withDefaults,
} from '@locusmesh/contracts/defaults';
import { badInput } from '@locusmesh/errors';
import { median, sum, withKernelScope } from '@locusmesh/math';
import type { Design } from '../core/design';
import { type IndividualFit, type Trait, fitIndividuals, usableSamples } from './susie';

export interface TrendfilterInput extends Trait, Partial<TrendfilterRequestDefaults> {}

/** The median of |N(0, 1)|, to the digits that susieR uses. */
const MEDIAN_DEVIATION = 0.6745;

/** Multiplies in place by U' this many times, where U is −1 on and above its diagonal. Reversed, that is U. */
function runningSums(values: Float64Array, times: number): Float64Array {
  for (let pass = 0; pass < times; pass++) {
    for (let i = 0, total = 0; i < values.length; i++) values[i] = total -= values[i];
  }
  return values;
}

/** The rows `samples` of U to the power of order + 1. Its products are running sums. */
function trendDesign(points: number, order: number, samples: Int32Array): Design {
  const work = new Float64Array(points);
  // Entry (i, j) is pattern[j − i].
  const pattern = runningSums(
    work.map((_, i) => Number(i === 0)),
    order + 1,
  );
  const [means, squares] = [new Float64Array(points), new Float64Array(points)];
  const rawColumn = (j: number, out: Float64Array): void => {
    for (let k = 0; k < samples.length; k++) out[k] = samples[k] <= j ? pattern[j - samples[k]] : 0;
  };
  const centre = (values: Float64Array): Float64Array => {
    const mean = sum(values) / values.length;
    for (let k = 0; k < values.length; k++) values[k] -= mean;
    return values;
  };
  const column = new Float64Array(samples.length);
  for (let j = 0, total = 0, totalSquare = 0; j < points; j++) {
    if (samples.length === points) [total, totalSquare] = [total + pattern[j], totalSquare + pattern[j] ** 2];
    else {
      rawColumn(j, column);
      [total, totalSquare] = [sum(column), column.reduce((squared, value) => squared + value * value, 0)];
    }
    means[j] = total / samples.length;
    squares[j] = Math.max(0, totalSquare - total * means[j]);
  }
  return {
    samples: samples.length,
    means,
    squares,
    times(b, out) {
      work.set(b);
      runningSums(work.reverse(), order + 1).reverse();
      for (let k = 0; k < samples.length; k++) out[k] = work[samples[k]];
      centre(out);
    },
    transposeTimes(v, out) {
      const mean = sum(v) / v.length;
      out.fill(0);
      for (let k = 0; k < samples.length; k++) out[samples[k]] = v[k] - mean;
      runningSums(out, order + 1);
    },
    column(j, out) {
      rawColumn(j, out);
      centre(out);
    },
  };
}

/** The variance of the noise, from the steps between neighbours, which a few changes cannot move. */
function madVariance(y: ArrayLike<number>, samples: Int32Array): number {
  const steps = Array.from(samples.subarray(1), (i, k) => Math.abs(y[i] - y[samples[k]]));
  const variance = 0.5 * (median(steps) / MEDIAN_DEVIATION) ** 2;
  if (variance > 0) return variance;
  const message =
    'The median absolute difference (MAD) between neighbouring points is 0, so it gives no start; use --no-use-mad.';
  throw badInput('ZERO_MAD', message);
}

/** Finds changes in a series. Variant j is a change between points j and j + 1 (Wang et al. 2020, section 6). */
export function trendfilter(input: TrendfilterInput): IndividualFit {
  const settings = withDefaults(trendfilterRequestDefaults, input);
  const samples = usableSamples(settings);
  return withKernelScope(() => {
    const design = trendDesign(input.y.length, settings.order, samples);
    const startFromMad = (): IndividualFit => {
      const fixed = { residualVariance: madVariance(input.y, samples), estimateResidualVariance: false };
      return fitIndividuals(design, samples, { ...settings, ...fixed, onSweep: undefined });
    };
    const needsStart = settings.useMad && !settings.start && settings.residualVariance === undefined;
    const fit = fitIndividuals(design, samples, { ...settings, start: needsStart ? startFromMad() : settings.start });
    if (settings.order > 0) fit.warnings.push('An order above 0 often converges poorly, to a local optimum.');
    return fit;
  });
}
