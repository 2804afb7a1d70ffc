// The components of a unimodal prior, and ash's grid of their widths.
import { badInput } from '@locusmesh/errors';
import { type Observations, rangeOf } from './observations';
import { type Mixture, normalMixture } from './prior';

export type ComponentKind = 'uniform' | 'halfuniform' | 'normal' | '+uniform' | '-uniform' | 'halfnormal';

export interface Components {
  mixture: Mixture;
  /** The narrowest components, which a penalty favours. */
  nulls: number[];
}

const MOST_COMPONENTS = 5000;

export function requireGridSize(count: number, option: string): void {
  if (count <= MOST_COMPONENTS) return;
  const message = `The grid would have ${count} components, and can have ${MOST_COMPONENTS}; give a larger ${option}.`;
  throw badInput('GRID_TOO_LARGE', message);
}

/** Widths in a geometric series, down from twice the largest effect that the data suggest to a tenth of the least s. */
export function geometricWidths({ x, s }: Observations, mode: number, gridmult: number): number[] {
  if (!(gridmult > 1 && gridmult < Infinity)) throw badInput('BAD_OPTION', '--gridmult must be a number above 1.');
  let excess = 0;
  for (let i = 0; i < x.length; i++) excess = Math.max(excess, (x[i] - mode) ** 2 - s[i] ** 2);
  const least = rangeOf(s)[0] / 10;
  const most = excess > 0 ? 2 * Math.sqrt(excess) : 8 * least;
  // The slack keeps a whole number of steps from being rounded up.
  const steps = Math.max(0, Math.ceil(Math.log2(most / least) / Math.log2(gridmult) - 1e-10));
  requireGridSize(steps + 1, '--gridmult');
  return Array.from({ length: steps + 1 }, (_, k) => most * gridmult ** (k - steps));
}

/** Components of these widths around the mode. The half kinds have all the left halves, then the right ones. */
export function componentsAround(mode: number, widths: number[], kind: ComponentKind): Components {
  const narrowest = widths.indexOf(Math.min(...widths));
  const isHalved = kind === 'halfuniform' || kind === 'halfnormal';
  const hasAtom = widths[narrowest] === 0;
  const right = isHalved ? widths.filter((_, k) => !hasAtom || k !== narrowest) : [];
  const nulls = isHalved && !hasAtom ? [narrowest, widths.length + narrowest] : [narrowest];
  const sd = [...widths, ...right];
  const normals = normalMixture(
    sd.map(() => mode),
    sd,
  );
  if (kind === 'normal') return { mixture: normals, nulls };
  const reach = (k: number): number => (kind === 'halfnormal' ? Infinity : sd[k]);
  const isRight = (k: number): boolean => kind === '+uniform' || k >= widths.length;
  const a = sd.map((_, k) => (isRight(k) ? mode : mode - reach(k)));
  const b = sd.map((_, k) => (isRight(k) || kind === 'uniform' ? mode + reach(k) : mode));
  if (kind === 'halfnormal') return { mixture: { ...normals, type: 'tnormalmix', a, b }, nulls };
  return { mixture: { type: 'unimix', pi: normals.pi, a, b }, nulls };
}

/** Cuts uniform components to a range that holds their mode, and drops those that then repeat an earlier one. */
export function cutToRange({ mixture, nulls }: Components, [low, high]: readonly number[]): Components {
  if (mixture.type !== 'unimix' || (low === -Infinity && high === Infinity)) return { mixture, nulls };
  const a = mixture.a.map((end) => Math.max(low, end));
  const b = mixture.b.map((end) => Math.min(high, end));
  const kept = [...a.keys()].filter((k) => a.findIndex((end, j) => end === a[k] && b[j] === b[k]) === k);
  return {
    mixture: {
      type: 'unimix',
      pi: kept.map(() => 1 / kept.length),
      a: kept.map((k) => a[k]),
      b: kept.map((k) => b[k]),
    },
    nulls: nulls.map((k) => kept.indexOf(k)).filter((k) => k >= 0),
  };
}

/** The Dirichlet prior on the weights that gives the null components this weight. */
export function nullBiased({ mixture, nulls }: Components, nullweight: number): number[] {
  return mixture.pi.map((_, k) => (nulls.includes(k) ? nullweight : 1));
}
