import { badInput } from '@locusmesh/errors';
import type { ComponentKind } from '../normal-means/components';
import { type Prior, isFlat } from '../normal-means/prior';

interface Family {
  /** How it is fitted: by a few parameters, or by weights on a grid of scales or of points. */
  kind: 'parametric' | 'scales' | 'grid';
  components?: ComponentKind;
  /** The only sign that its values can have, with a mode of 0. */
  sign?: 1 | -1;
  /** What its members look like, for a message. */
  shape: string;
  holds(prior: Prior): boolean;
}

const allEqual = (values: number[], slack = 0): boolean =>
  values.every((value) => Math.abs(value - values[0]) <= slack);
const isSlabAfterAtom = (places: number[], scales: number[]): boolean =>
  allEqual(places) && (scales.length === 1 || (scales.length === 2 && scales.includes(0)));

function isSymmetric(a: number[], b: number[]): boolean {
  const centres = a.map((end, k) => end + b[k]);
  return allEqual(centres, 1e-6 * Math.max(...a.map(Math.abs), ...b.map(Math.abs)));
}

const families = {
  point_mass: {
    kind: 'parametric',
    shape: 'a normalmix with a single component of sd 0',
    holds: (g) => g.type === 'normalmix' && g.pi.length === 1 && g.sd[0] === 0,
  },
  flat: { kind: 'parametric', shape: 'a normalmix with a single component of infinite sd', holds: isFlat },
  normal: {
    kind: 'parametric',
    shape: 'a normalmix with a single component',
    holds: (g) => g.type === 'normalmix' && g.pi.length === 1,
  },
  point_normal: {
    kind: 'parametric',
    shape: 'a normalmix of an atom and one component with the same mean',
    holds: (g) => g.type === 'normalmix' && isSlabAfterAtom(g.mean, g.sd),
  },
  point_laplace: {
    kind: 'parametric',
    shape: 'a laplacemix of an atom and one component with the same mean',
    holds: (g) => g.type === 'laplacemix' && isSlabAfterAtom(g.mean, g.scale),
  },
  point_exponential: {
    kind: 'parametric',
    sign: 1,
    shape: 'a gammamix of an atom and one component with the same shift',
    holds: (g) => g.type === 'gammamix' && isSlabAfterAtom(g.shift, g.scale),
  },
  generalized_binary: {
    kind: 'parametric',
    sign: 1,
    shape: 'a tnormalmix of an atom at 0 and one component cut at 0',
    holds: (g) => g.type === 'tnormalmix' && g.pi.length === 2 && !g.sd[0] && !g.mean[0] && !g.a[1] && g.mean[1] > 0,
  },
  horseshoe: { kind: 'parametric', shape: 'a horseshoe', holds: (g) => g.type === 'horseshoe' },
  normal_scale_mixture: {
    kind: 'scales',
    components: 'normal',
    shape: 'a normalmix whose components have one mean',
    holds: (g) => g.type === 'normalmix' && allEqual(g.mean),
  },
  unimodal: {
    kind: 'scales',
    components: 'halfuniform',
    shape: 'a unimix',
    holds: (g) => g.type === 'unimix' || g.type === 'tnormalmix',
  },
  unimodal_symmetric: {
    kind: 'scales',
    components: 'uniform',
    shape: 'a unimix whose components have one centre',
    holds: (g) => g.type === 'unimix' && isSymmetric(g.a, g.b),
  },
  unimodal_nonnegative: {
    kind: 'scales',
    components: '+uniform',
    sign: 1,
    shape: 'a unimix whose components have one lower end',
    holds: (g) => g.type === 'unimix' && allEqual(g.a),
  },
  unimodal_nonpositive: {
    kind: 'scales',
    components: '-uniform',
    sign: -1,
    shape: 'a unimix whose components have one upper end',
    holds: (g) => g.type === 'unimix' && allEqual(g.b),
  },
  npmle: { kind: 'grid', shape: 'a mixture', holds: (g) => g.type !== 'horseshoe' },
  deconvolver: {
    kind: 'grid',
    shape: 'a normalmix whose components all have sd 0',
    holds: (g) => g.type === 'normalmix' && g.sd.every((sd) => sd === 0),
  },
} satisfies Record<string, Family>;

export type PriorFamily = keyof typeof families;
export const FAMILIES: Record<PriorFamily, Family> = families;

/** The first family that holds the prior. */
export function familyOf(prior: Prior): PriorFamily {
  return (Object.keys(FAMILIES) as PriorFamily[]).find((name) => FAMILIES[name].holds(prior)) ?? 'npmle';
}

export function requireMember(prior: Prior, name: PriorFamily): void {
  if (FAMILIES[name].holds(prior) && (name === 'flat' || !isFlat(prior))) return;
  throw badInput('BAD_PRIOR', `--g-init is not in the family ${name}, which needs ${FAMILIES[name].shape}.`);
}

/** Where the first component lies. */
export function modeOf(prior: Prior): number {
  if (prior.type === 'horseshoe') return 0;
  if (prior.type === 'unimix') return (prior.a[0] + prior.b[0]) / 2;
  return prior.type === 'gammamix' ? prior.shift[0] : prior.mean[0];
}
