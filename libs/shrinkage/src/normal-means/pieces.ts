// Every prior is a sum of three kinds of piece, each with a posterior in closed form.
import type { SimpleComponent } from '@locusmesh/math/normal-mixture';
import { noiseOf } from './noise';
import type { Mixture } from './prior';

export const ATOM = 0;
export const NORMAL = 1;
export const CUT = 2;

/** A cut piece has the density height · exp(logHeight − slope · d − precision · d² / 2) on [a, b], where d = θ − mean. */
export interface Piece {
  kind: number;
  /** The prior's component that it belongs to, and that component's weight. */
  component: number;
  weight: number;
  mean: number;
  /** Of a normal piece. */
  variance: number;
  a: number;
  b: number;
  /** A uniform's height is kept out of the exponent, so that uniforms with one peak share an exponential. */
  height: number;
  logHeight: number;
  slope: number;
  precision: number;
}

function piece(given: Partial<Piece>): Piece {
  const { kind = CUT, component = 0, weight = 1, mean = 0, variance = 0, a = -Infinity, b = Infinity } = given;
  const { height = 1, logHeight = 0, slope = 0, precision = 0 } = given;
  return { kind, component, weight, mean, variance, a, b, height, logHeight, slope, precision };
}

const atom = (at: number): Piece => piece({ kind: ATOM, mean: at, a: at, b: at });

function normal(mean: number, sd: number): Piece {
  if (sd === Infinity) return piece({});
  return sd === 0 ? atom(mean) : piece({ kind: NORMAL, mean, variance: sd * sd });
}

function truncatedNormal(mean: number, sd: number, a: number, b: number): Piece {
  const nearest = Math.min(b, Math.max(a, mean));
  if (sd === 0 || a === b) return atom(nearest);
  const noise = noiseOf();
  const anchor = (nearest - mean) / sd;
  noise.cut(anchor, (nearest - a) / sd, (b - nearest) / sd);
  return piece({ mean, a, b, precision: sd ** -2, logHeight: -noise.logKernel(anchor) - Math.log(sd * noise.mass) });
}

/** It falls away from `start` in the direction of `sign`, and has the given share of its component's mass. */
function exponential(start: number, scale: number, sign: number, share: number): Piece {
  const [a, b] = sign > 0 ? [start, Infinity] : [-Infinity, start];
  return piece({ mean: start, a, b, slope: sign / scale, logHeight: Math.log(share / scale) });
}

function piecesOfComponent(prior: Mixture, k: number): Piece[] {
  switch (prior.type) {
    case 'normalmix':
      return [normal(prior.mean[k], prior.sd[k])];
    case 'unimix': {
      const [a, b] = [prior.a[k], prior.b[k]];
      return [a === b ? atom(a) : piece({ a, b, height: 1 / (b - a) })];
    }
    case 'tnormalmix':
      return [truncatedNormal(prior.mean[k], prior.sd[k], prior.a[k], prior.b[k])];
    case 'laplacemix':
      if (prior.scale[k] === 0) return [atom(prior.mean[k])];
      return [-1, 1].map((sign) => exponential(prior.mean[k], prior.scale[k], sign, 0.5));
    case 'gammamix':
      return [prior.scale[k] === 0 ? atom(prior.shift[k]) : exponential(prior.shift[k], prior.scale[k], 1, 1)];
  }
}

/** The pieces of the components that have any weight. */
export function piecesOf(prior: Mixture): Piece[] {
  return prior.pi.flatMap((weight, component) =>
    weight > 0 ? piecesOfComponent(prior, component).map((part) => piece({ ...part, component, weight })) : [],
  );
}

/** With each cut piece on one side of zero, the probability of a sign is a sum, and keeps its accuracy when tiny. */
export function splitAtZero(pieces: Piece[]): Piece[] {
  return pieces.flatMap((whole) =>
    whole.kind === CUT && whole.a < 0 && whole.b > 0 ? [piece({ ...whole, b: 0 }), piece({ ...whole, a: 0 })] : [whole],
  );
}

/** The kernels' likelihoods are on the plain scale, so a row whose own sum to less than this needs `Posterior`. */
export const LEAST_LIKELIHOOD = 1e-100;
/** A uniform's likelihood is a difference of tails, which keeps 11 digits down to this width in standard errors. */
const LEAST_WIDTH = 1e-4;

/** The pieces as kernels take them, if all are normals or uniforms, and the largest s for which those are accurate. */
export function simpleForm(pieces: Piece[]): { components: SimpleComponent[]; largestS: number } | undefined {
  const uniforms = pieces.filter(({ kind }) => kind === CUT);
  if (uniforms.some(({ a, b, slope, precision }) => slope || precision || b - a === Infinity)) return undefined;
  return {
    components: pieces.map(({ kind, a, b, height, mean, variance }) =>
      kind === CUT ? { a, b, height } : { mean, variance },
    ),
    largestS: uniforms.reduce((least, { a, b }) => Math.min(least, b - a), Infinity) / LEAST_WIDTH,
  };
}

export function weightOnAtoms(prior: Mixture): number {
  return piecesOf(prior).reduce((total, { kind, weight }) => total + (kind === ATOM ? weight : 0), 0);
}
