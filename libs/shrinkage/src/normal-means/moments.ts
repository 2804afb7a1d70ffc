import { type Moments, normalMixtureMoments } from '@locusmesh/math/normal-mixture';
import { horseshoeMixture } from './horseshoe';
import { type Observations, rangeOf } from './observations';
import { CUT, piecesOf } from './pieces';
import { Posterior } from './posterior';
import type { Mixture, Prior } from './prior';

/** The prior as a finite mixture that is exact for these rows. */
export function mixtureFor(prior: Prior, { x, s }: Observations): Mixture {
  if (prior.type !== 'horseshoe') return prior;
  const [leastS, mostS] = rangeOf(s);
  return horseshoeMixture(prior.scale[0], leastS, Math.max(mostS, ...rangeOf(x).map(Math.abs)));
}

/** Each row's posterior mean and variance under a normal likelihood, and the rows' weighted log-likelihood. */
export function posteriorMoments(prior: Prior, rows: Observations): Moments {
  const { x, s, weights } = rows;
  const pieces = piecesOf(mixtureFor(prior, rows));
  if (!weights && pieces.every(({ kind }) => kind !== CUT)) return normalMixtureMoments(pieces, x, s);
  const posterior = new Posterior(pieces);
  const [mean, variance] = [new Float64Array(x.length), new Float64Array(x.length)];
  let logLikelihood = 0;
  for (let i = 0; i < x.length; i++) {
    posterior.condition(x[i], s[i]);
    mean[i] = posterior.mean;
    variance[i] = posterior.variance;
    logLikelihood += (weights ? weights[i] : 1) * posterior.logLikelihood;
  }
  return { mean, variance, logLikelihood };
}
