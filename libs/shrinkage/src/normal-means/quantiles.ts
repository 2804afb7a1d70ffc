import { minimiseScalar, normalQuantile } from '@locusmesh/math';
import { ATOM } from './pieces';
import type { Posterior } from './posterior';

const MOST_STEPS = 200;
/** Probabilities closer than this are not told apart. */
const RESOLUTION = 1e-12;
const INTERVAL_STARTS = 12;

/** Quantiles of whatever the posterior was last conditioned on. */
export class Quantiles {
  /** Where the atoms lie, in order, and which pieces lie at each. */
  private readonly atoms: { at: number; pieces: number[] }[];

  constructor(private readonly posterior: Posterior) {
    const places = new Map<number, number[]>();
    for (const [k, { kind, mean }] of posterior.pieces.entries()) {
      if (kind === ATOM) places.set(mean, [...(places.get(mean) ?? []), k]);
    }
    this.atoms = [...places].map(([at, pieces]) => ({ at, pieces })).sort((p, q) => p.at - q.at);
  }

  /** inf {c : P(θ ≤ c) ≥ p}, for p between 0 and 1. Within an atom it is exactly the atom. */
  at(p: number): number {
    const { posterior, atoms } = this;
    let [next, end] = [0, atoms.length];
    while (next < end) {
      const middle = (next + end) >> 1;
      if (posterior.cdf(atoms[middle].at) >= p) end = middle;
      else next = middle + 1;
    }
    if (next < atoms.length && posterior.cdf(atoms[next].at) - this.massOf(next) < p) return atoms[next].at;
    // Cantelli's inequality bounds every quantile.
    const sd = Math.sqrt(posterior.variance);
    const low = Math.max(atoms[next - 1]?.at ?? -Infinity, posterior.mean - sd / Math.sqrt(p));
    const high = Math.min(atoms[next]?.at ?? Infinity, posterior.mean + sd / Math.sqrt(1 - p));
    return this.solve(p, low, high, posterior.mean + sd * normalQuantile(p));
  }

  /** The shortest interval that holds this much probability. */
  shortestInterval(level: number): [lower: number, upper: number] {
    const spare = 1 - level;
    const intervalFrom = (p: number): [number, number] => [this.at(p + RESOLUTION), this.at(p + level - RESOLUTION)];
    const widthFrom = (p: number): number => intervalFrom(p).reduce((lower, upper) => upper - lower);
    const narrowest = (starts: number[]): number => {
      const widths = starts.map(widthFrom);
      return starts[widths.indexOf(Math.min(...widths))];
    };
    const step = spare / INTERVAL_STARTS;
    const rough = narrowest(Array.from({ length: INTERVAL_STARTS + 1 }, (_, k) => k * step));
    const fine = minimiseScalar(widthFrom, Math.max(0, rough - step), Math.min(spare, rough + step), 1e-6 * spare).x;
    // The width has a corner wherever an end just takes in the whole of an atom.
    const corners = this.atoms.flatMap(({ at }, k) => {
      const through = this.posterior.cdf(at);
      return this.massOf(k) > RESOLUTION ? [through - this.massOf(k), through - level] : [];
    });
    return intervalFrom(narrowest([...corners.filter((p) => p >= 0 && p <= spare), rough, fine]));
  }

  private massOf(atom: number): number {
    return this.atoms[atom].pieces.reduce((total, k) => total + this.posterior.weights[k], 0);
  }

  /** Newton's method, with bisection whenever a step leaves the bracket or fails to halve. */
  private solve(p: number, low: number, high: number, guess: number): number {
    const { posterior } = this;
    let c = guess > low && guess < high ? guess : (low + high) / 2;
    let lastMove = high - low;
    for (let step = 0; step < MOST_STEPS; step++) {
      const excess = posterior.cdf(c) - p;
      if (excess >= 0) high = c;
      else low = c;
      const newton = c - excess / posterior.density;
      const isInside = newton >= low && newton <= high;
      if (isInside && Math.abs(excess) < 1e-7 * Math.min(p, 1 - p)) return newton;
      const next = isInside && Math.abs(newton - c) < lastMove / 2 ? newton : (low + high) / 2;
      if (next === c) break;
      lastMove = Math.abs(next - c);
      c = next;
    }
    return c;
  }
}
