// Priors of an atom and a slab, or of the slab alone.
import { minimiseScalar, sum } from '@locusmesh/math';
import { binned, rowsToEndOn } from '../normal-means/bins';
import { type Observations, hasEqualErrors, rangeOf } from '../normal-means/observations';
import { type Mixture, type Prior, normalMixture } from '../normal-means/prior';
import type { PriorFamily } from './families';
import type { EbnmSettings, FittedPrior } from './options';
import { bestOf, climb, likeliestMode } from './search';
import { SlabProfile } from './slab-profile';

/** The slab's sd over its mean, in `generalized_binary`. */
const BINARY_SPREAD = 0.1;

/** How far from a fit to the bins the search on the rows first looks: in log scale, and in standard errors of the mode. */
const [FINISHING_STEP, FINISHING_REACH] = [1e-3, 0.1];

interface Slab {
  weight: number;
  scale: number;
}

interface FittedSlab extends Slab {
  mode: number;
  converged: boolean;
}

type SlabSearch = (mode: number, start?: Slab, firstStep?: number) => FittedSlab;

/** The family's member with these parameters. For `generalized_binary` the scale is the slab's mean. */
function memberOf(family: PriorFamily, { weight, scale }: Slab, mode: number, spread = 0): Mixture {
  const [pi, places, scales] = [
    [1 - weight, weight],
    [mode, mode],
    [0, scale],
  ];
  switch (family) {
    case 'normal':
      return normalMixture([mode], [weight * scale]);
    case 'point_laplace':
      return { type: 'laplacemix', pi, mean: places, scale: scales };
    case 'point_exponential':
      return { type: 'gammamix', pi, shape: [1, 1], scale: scales, shift: places };
    case 'generalized_binary':
      return {
        type: 'tnormalmix',
        pi,
        mean: scales,
        sd: [0, spread * scale],
        a: [-Infinity, 0],
        b: [Infinity, Infinity],
      };
    default:
      return { type: 'normalmix', pi, mean: places, sd: scales };
  }
}

/** The slab of an earlier fit, if it had one. */
function slabOf(prior?: Prior): Slab | undefined {
  if (!prior || prior.type === 'horseshoe' || prior.type === 'unimix') return undefined;
  const scales = prior.type === 'tnormalmix' ? prior.mean : prior.type === 'normalmix' ? prior.sd : prior.scale;
  const k = scales.findIndex((scale) => scale > 0);
  return prior.pi[k] > 0 ? { weight: prior.pi[k], scale: scales[k] } : undefined;
}

/** The best slab around a mode, on the profile's rows. Without a start, the search begins on a ladder of all scales. */
function slabSearch(profile: SlabProfile, settings: EbnmSettings): SlabSearch {
  const { priorFamily: family, tol: tolerance, maxiter: maxSteps } = settings;
  const [[leastS], ends] = [rangeOf(profile.rows.s), rangeOf(profile.rows.x)];
  const slabFamily = family === 'point_normal' ? 'normal' : family;
  const slopeAt = (scale: number): number => profile.evaluate(memberOf(slabFamily, { weight: 1, scale }, 0));
  const gainAt = (logScale: number): number => {
    slopeAt(Math.exp(logScale));
    return profile.gain();
  };
  return (mode, start, firstStep = 0.02) => {
    profile.mode = mode;
    profile.weight = start?.weight ?? 0.5;
    if (settings.scale) {
      slopeAt(settings.scale[0]);
      return { weight: profile.weight, scale: settings.scale[0], mode, converged: true };
    }
    const [low, high] = [Math.log(1e-4 * leastS), Math.log(4 * Math.max(leastS, mode - ends[0], ends[1] - mode))];
    const rungs = Math.ceil((high - Math.log(leastS / 16)) / Math.LN2);
    const ladder = (): number[] => Array.from({ length: rungs }, (_, k) => high - (k + 1) * Math.LN2);
    const from = start ? Math.log(start.scale) : bestOf(ladder(), gainAt);
    const limits = { low, high, firstStep: start ? firstStep : 0.2, tolerance, maxSteps };
    const { x, converged } = climb((logScale) => slopeAt(Math.exp(logScale)), from, limits);
    return { weight: profile.gain() > 0 ? profile.weight : 0, scale: Math.exp(x), mode, converged };
  };
}

/** After a search on this profile, and less what does not depend on the mode. */
const logLikelihoodOf = ({ weight }: Slab, profile: SlabProfile): number =>
  profile.atomLogLikelihood() + (weight > 0 ? profile.gain() : 0);

/** Moves a slab that was fitted to bins to the optimum for the rows. */
function finishedSlab(rows: Observations, settings: EbnmSettings, rough: FittedSlab): FittedSlab {
  const profile = new SlabProfile(rows, settings.priorFamily !== 'normal');
  const search = slabSearch(profile, settings);
  const fitAt = (mode: number): FittedSlab => search(mode, rough, FINISHING_STEP);
  if (settings.mode !== 'estimate') return fitAt(rough.mode);
  const [leastS] = rangeOf(rows.s);
  const lossAt = (shift: number): number => -logLikelihoodOf(fitAt(rough.mode + shift * leastS), profile);
  return fitAt(rough.mode + leastS * minimiseScalar(lossAt, -FINISHING_REACH, FINISHING_REACH, 1e-6).x);
}

export function fitPointSlab(rows: Observations, settings: EbnmSettings, previous?: Prior): FittedPrior {
  const { priorFamily: family, mode } = settings;
  const start = slabOf(previous);
  // From an earlier fit, bins of unequal errors would only add a search to the one on the rows.
  const cells = start && mode !== 'estimate' && !hasEqualErrors(rows) ? rows : binned(rows);
  const profile = new SlabProfile(cells, family !== 'normal');
  const search = slabSearch(profile, settings);
  const logLikelihoodAt = (trial: number): number => logLikelihoodOf(search(trial, start), profile);
  const rough = search(mode === 'estimate' ? likeliestMode(rows, logLikelihoodAt) : mode, start);
  const slab = rowsToEndOn(rows, cells) === cells ? rough : finishedSlab(rows, settings, rough);
  const df = Number(family !== 'normal') + Number(!settings.scale) + Number(mode === 'estimate');
  return { prior: memberOf(family, slab, slab.mode), df, converged: slab.converged };
}

export function fitBinary(rows: Observations, settings: EbnmSettings, previous?: Prior): FittedPrior {
  const { priorFamily: family, mode, tol: tolerance, maxiter: maxSteps } = settings;
  const spread = settings.scale?.[0] ?? BINARY_SPREAD;
  const cells = mode === 'estimate' ? binned(rows) : rows;
  let profile = new SlabProfile(cells, true);
  const slopeAt = (logScale: number): number =>
    profile.evaluate(memberOf(family, { weight: 1, scale: Math.exp(logScale) }, 0, spread));
  const fitted = (scale: number, df: number, converged: boolean): FittedPrior => ({
    prior: memberOf(family, { weight: profile.weight, scale }, 0, spread),
    df,
    converged,
  });
  if (mode !== 'estimate') {
    slopeAt(Math.log(mode));
    return fitted(mode, 1, true);
  }
  const least = rangeOf(rows.s)[0] / 10;
  const most = rows.x.reduce((largest, x, i) => Math.max(largest, x - rows.s[i]), least);
  const positive = rows.x.filter((x) => x > 0);
  const start = slabOf(previous ?? settings.gInit)?.scale ?? (sum(positive) / positive.length || least);
  const limits = { low: Math.log(least), high: Math.log(most), firstStep: 0.05, tolerance, maxSteps };
  let { x, converged } = climb(slopeAt, Math.log(start), limits);
  if (rowsToEndOn(rows, cells) !== cells) {
    profile = new SlabProfile(rows, true);
    ({ x, converged } = climb(slopeAt, x, { ...limits, firstStep: FINISHING_STEP }));
  }
  return fitted(Math.exp(x), 2, converged);
}
