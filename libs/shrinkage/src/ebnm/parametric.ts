// Priors of a few parameters: an atom, a slab, or both.
import { badInput } from '@locusmesh/errors';
import { minimiseScalar, sum } from '@locusmesh/math';
import { binned } from '../normal-means/bins';
import { posteriorMoments } from '../normal-means/moments';
import { type Observations, rangeOf } from '../normal-means/observations';
import { type Prior, normalMixture } from '../normal-means/prior';
import type { EbnmSettings, FittedPrior } from './options';
import { fitBinary, fitPointSlab } from './point-slab';

function fitPointMass({ x, s }: Observations, { mode }: EbnmSettings): FittedPrior {
  const [leastS] = rangeOf(s);
  const precisions = s.map((error) => (leastS / error) ** 2);
  const at = mode === 'estimate' ? sum(precisions.map((precision, i) => precision * x[i])) / sum(precisions) : mode;
  return { prior: normalMixture([at], [0]), df: Number(mode === 'estimate'), converged: true };
}

export function requireEqualErrors({ s }: Observations): void {
  const [least, most] = rangeOf(s);
  if (most > least * (1 + 1e-12)) {
    throw badInput('UNEQUAL_ERRORS', 'The horseshoe needs the same standard error s in every row.');
  }
}

function fitHorseshoe(rows: Observations, { scale }: EbnmSettings): FittedPrior {
  if (scale) return { prior: { type: 'horseshoe', scale }, df: 0, converged: true };
  const cells = binned(rows);
  const priorAt = (logRatio: number): Prior => ({ type: 'horseshoe', scale: [rows.s[0] * Math.exp(logRatio)] });
  const lossAt = (logRatio: number): number => -posteriorMoments(priorAt(logRatio), cells).logLikelihood;
  return { prior: priorAt(minimiseScalar(lossAt, -Math.log(rows.x.length), 0, 1e-6).x), df: 1, converged: true };
}

/** With `previous`, a fit to much the same rows, the search is a short one from there. Call it inside a kernel scope. */
export function fitParametric(rows: Observations, settings: EbnmSettings, previous?: Prior): FittedPrior {
  switch (settings.priorFamily) {
    case 'flat':
      return { prior: normalMixture([0], [Infinity]), df: 0, converged: true };
    case 'point_mass':
      return fitPointMass(rows, settings);
    case 'horseshoe':
      return fitHorseshoe(rows, settings);
    case 'generalized_binary':
      return fitBinary(rows, settings, previous);
    default:
      return fitPointSlab(rows, settings, previous);
  }
}
