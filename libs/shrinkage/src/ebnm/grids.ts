// Default grids, fine enough to cost a Kullback–Leibler divergence of about 1 / n (Willwerscheid et al. 2025).
import { requireGridSize } from '../normal-means/components';
import { type Observations, rangeOf } from '../normal-means/observations';
import { type NormalMixture, normalMixture } from '../normal-means/prior';

const MOST_POINTS = 300;
/** From this many standard errors on, 300 atoms cannot cover the data, and `npmle` uses normal components. */
const WIDE_RANGE = 900;

/** The widths of a scale mixture's components, from 0. */
export function defaultWidths({ x, s }: Observations, mode: number, isNormal: boolean): number[] {
  const [leastS] = rangeOf(s);
  const reach = Math.max(...rangeOf(x).map((end) => Math.abs(end - mode))) / leastS;
  const t = x.length ** -0.25;
  const widths = (steps: number, widthOf: (k: number) => number): number[] =>
    Array.from({ length: Math.max(1, steps) + 1 }, (_, k) => leastS * widthOf(k));
  const span = Math.log1p(reach * reach);
  const logRatio = Math.min(Math.log(4), t * (3.04 + 7 * t * t));
  const steps = Math.ceil(isNormal ? span / logRatio : reach / (5 * t));
  if (steps >= MOST_POINTS)
    return widths(MOST_POINTS - 1, (k) => Math.sqrt(Math.expm1((k * span) / (MOST_POINTS - 1))));
  return widths(steps, (k) => (isNormal ? Math.sqrt(Math.expm1(k * logRatio)) : 5 * t * k));
}

/** Components at even steps across the data. They are atoms, unless `mayWiden` and the data are spread too far. */
export function evenGrid({ x, s }: Observations, givenStep: number | undefined, mayWiden: boolean): NormalMixture {
  const [[least, most], [leastS]] = [rangeOf(x), rangeOf(s)];
  const range = most - least;
  const grid = (steps: number, step: number, sd: number): NormalMixture => {
    requireGridSize(steps + 1, '--scale');
    const points = Array.from({ length: steps + 1 }, (_, k) => least + k * step);
    return normalMixture(
      points,
      points.map(() => sd),
    );
  };
  if (givenStep) return grid(Math.floor(range / givenStep + 1e-10), givenStep, 0);
  const isWide = mayWiden && range >= WIDE_RANGE * leastS;
  const wanted = leastS * (isWide ? 2 * Math.sqrt(Math.expm1(2 / x.length)) : (64 / x.length) ** 0.25);
  const steps = Math.min(MOST_POINTS - 1, Math.max(2, Math.ceil(range / wanted)));
  return grid(steps, range / steps, isWide ? range / steps / 2 : 0);
}
