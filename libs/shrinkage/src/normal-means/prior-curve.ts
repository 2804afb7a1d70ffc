import { horseshoeMixture } from './horseshoe';
import { ATOM, piecesOf, weightOnAtoms } from './pieces';
import { Posterior } from './posterior';
import type { Prior } from './prior';
import { Quantiles } from './quantiles';

const POINTS = 240;
/** The share of the prior's continuous part that the curve leaves out at each end. */
const TAIL = 0.005;

/** Points along a proper prior's distribution function, with both sides of each atom's step. */
export function priorCurve(prior: Prior): { value: number; probability: number }[] {
  const mixture = prior.type === 'horseshoe' ? horseshoeMixture(prior.scale[0], prior.scale[0], 0) : prior;
  const distribution = new Posterior(piecesOf(mixture));
  distribution.conditionOnNothing();
  const quantiles = new Quantiles(distribution);
  const tail = TAIL * Math.max(0.01, 1 - weightOnAtoms(mixture));
  const [low, high] = [quantiles.at(tail), quantiles.at(1 - tail)];
  const margin = 0.05 * (high - low) || Math.abs(low) || 1;
  const step = (high - low + 2 * margin) / POINTS;
  const even = Array.from({ length: POINTS + 1 }, (_, k) => low - margin + k * step);
  const atoms = distribution.pieces.filter(({ kind, mean }) => kind === ATOM && mean >= low && mean <= high);
  const values = [...even, ...atoms.flatMap(({ mean }) => [mean - 1e-6 * step, mean])].sort((p, q) => p - q);
  return values.map((value) => ({ value, probability: distribution.cdf(value) }));
}
