import { type FloatArray, kernelArray, withKernelScope } from '@locusmesh/math';
import { type MixtureWeightsOptions, fitMixtureWeights } from '../mixture';
import type { Observations } from './observations';
import { piecesOf } from './pieces';
import { Posterior } from './posterior';
import type { Mixture } from './prior';

export interface MixtureFitOptions extends Omit<MixtureWeightsOptions, 'rowWeights'> {
  /** The degrees of freedom of a t likelihood. */
  df?: number;
}

export interface MixtureFit {
  prior: Mixture;
  /** Of the rows as given, with their weights. */
  logLikelihood: number;
  penalty: number;
  iterations: number;
  converged: boolean;
}

/** Above this many entries the likelihoods are kept in single precision. */
const MOST_DOUBLES = 1 << 24;

/** Fits the weights of these components, whose own weights are ignored. */
export function fitMixture(rows: Observations, components: Mixture, options: MixtureFitOptions = {}): MixtureFit {
  const { x, s, weights: rowWeights } = rows;
  const columns = components.pi.length;
  const pieces = piecesOf({ ...components, pi: components.pi.map(() => 1) });
  const posterior = new Posterior(pieces, options.df);
  return withKernelScope(() => {
    const size = x.length * columns;
    const data = kernelArray<FloatArray>(size > MOST_DOUBLES ? Float32Array : Float64Array, size);
    let logScale = 0;
    for (let i = 0; i < x.length; i++) {
      posterior.condition(x[i], s[i]);
      logScale += (rowWeights ? rowWeights[i] : 1) * posterior.logLikelihood;
      for (let k = 0; k < pieces.length; k++) {
        // Products of smaller numbers would be subnormal, which is many times slower.
        if (posterior.weights[k] > 1e-36) data[i * columns + pieces[k].component] += posterior.weights[k];
      }
    }
    const { weights, ...fit } = fitMixtureWeights({ rows: x.length, columns, data }, { ...options, rowWeights });
    return { ...fit, prior: { ...components, pi: [...weights] }, logLikelihood: fit.logLikelihood + logScale };
  });
}
