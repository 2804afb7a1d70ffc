import { expInto, kernelArray, maximum, withKernelScope } from '@locusmesh/math';
import { fitMixtureWeights } from '../mixture';
import type { MashData } from './mash-data';
import { type MashPrior, type PriorShape, componentCount } from './prior';
import { requireRoomForWeights } from './room';
import { RowMixture } from './row-mixture';
import type { MashSettings } from './settings';
import { termsOf } from './terms';

export interface WeightsFit {
  prior: MashPrior;
  loglik: number;
  converged: boolean;
}

/** Beside a row's best of 1, smaller likelihoods change nothing and would be subnormal in single precision. */
const LEAST_LIKELIHOOD = 1e-35;

/** The exponent of the penalty on the first component's weight. */
export const nullBias = ({ prior, nullweight }: MashSettings): number => (prior === 'nullbiased' ? nullweight - 1 : 0);

export function fitWeights(data: MashData, shape: PriorShape, settings: MashSettings): WeightsFit {
  const { rows } = data.x;
  const columns = componentCount(shape);
  requireRoomForWeights(data.x, columns);
  return withKernelScope(() => {
    // Single precision halves the largest array, and moves a row's log-likelihood by less than 1e-7.
    const likelihoods = kernelArray<Float32Array>(Float32Array, rows * columns);
    const all = Array.from({ length: columns - Number(shape.usepointmass) }, (_, at) => at);
    const mixture = new RowMixture(data, termsOf(shape, all));
    const values = mixture.logDensities.subarray(shape.usepointmass ? 0 : 1);
    let offset = 0;
    for (let i = 0; i < rows; i++) {
      settings.onProgress?.('Computing likelihoods', i, rows);
      mixture.visit(i);
      const largest = maximum(values);
      expInto(values, values, largest);
      for (let p = 0; p < columns; p++) if (values[p] > LEAST_LIKELIHOOD) likelihoods[i * columns + p] = values[p];
      offset += largest - data.logScales[i];
    }
    settings.onProgress?.('Fitting the weights', 0, 0);
    const counts = new Float64Array(columns).fill(1).fill(1 + nullBias(settings), 0, 1);
    const fit = fitMixtureWeights({ rows, columns, data: likelihoods }, { prior: counts });
    return { prior: { ...shape, pi: fit.weights }, loglik: offset + fit.logLikelihood, converged: fit.converged };
  });
}
