import { type NullMethod, type SingleEffectRegion } from './single-effect';
import type { Priors } from './groups';

/** Without a prior, each variable of a region is as likely as any other, and they expect one effect together. */
export type EmState = Pick<Priors, 'variance'> & Partial<Priors>;

export interface EmUpdate {
  /** Of the priors that the step started from. */
  loglik: number;
  next: Priors;
}

export function priorIn({ size, counts }: SingleEffectRegion, { prior }: EmState): number[] {
  return prior ?? counts.map(() => 1 / Math.max(2, size));
}

/** The EM map over a set of regions. Groups with equal keys share a variance; without keys, variances stay. */
export function emMap(
  regions: SingleEffectRegion[],
  method: NullMethod,
  keys: string[] | undefined,
): (state: EmState) => EmUpdate {
  return (state) => {
    const { variance } = state;
    const [mass, moment, counts] = [0, 1, 2].map(() => variance.map(() => 0));
    let loglik = 0;
    for (const region of regions) {
      const posterior = region.posterior({ prior: priorIn(region, state), variance }, method);
      loglik += posterior.loglik;
      for (let k = 0; k < variance.length; k++) {
        mass[k] += posterior.mass[k];
        moment[k] += posterior.moment[k];
        counts[k] += region.counts[k];
      }
    }
    const shared = (values: number[], key: string): number =>
      values.reduce((total, value, k) => (keys?.[k] === key ? total + value : total), 0);
    const next = {
      // A prior that underflowed could never recover, and would have no logarithm.
      prior: mass.map((total, k) => Math.max(1e-100, total / counts[k])),
      variance: keys?.map((key) => shared(moment, key) / shared(mass, key)) ?? variance,
    };
    return { loglik, next };
  };
}

const logarithms = ({ prior, variance }: Priors): number[] => [...prior, ...variance].map(Math.log);
const difference = (a: number[], b: number[]): number[] => a.map((value, i) => value - b[i]);
const STEP_GROWTH = 4;
/** No parameter leaps by more than this on the log scale, so that a small prior is not thrown past its fixed point. */
const LONGEST_LEAP = 2;

/** Extrapolates the map towards its fixed point by SQUAREM (Varadhan and Roland 2008), on the log scale. */
export class AcceleratedEm {
  private longestStep = STEP_GROWTH;

  /** With `isAscent`, the map raises the log likelihood, which then judges a leap. Otherwise its residual does. */
  constructor(
    private readonly map: (priors: Priors) => EmUpdate,
    private readonly isAscent: boolean,
  ) {}

  /** `first` is the map at `from`. */
  advance(from: Priors, first: EmUpdate): Priors {
    const second = this.map(first.next);
    const [start, middle, end] = [from, first.next, second.next].map(logarithms);
    const change = difference(middle, start);
    const bend = difference(difference(end, middle), change);
    const step = Math.min(this.longestStep, Math.hypot(...change) / Math.hypot(...bend));
    if (!(step > 1)) return second.next;
    const leap = start.map((value, i) => {
      const beyond = value + 2 * step * change[i] + step * step * bend[i] - end[i];
      return end[i] + Math.max(-LONGEST_LEAP, Math.min(LONGEST_LEAP, beyond));
    });
    const values = leap.map(Math.exp);
    const landed = this.map({ prior: values.slice(0, from.prior.length), variance: values.slice(from.prior.length) });
    const residual = Math.hypot(...difference(logarithms(landed.next), leap));
    const isBetter = this.isAscent ? landed.loglik >= second.loglik : residual < Math.hypot(...change);
    const isTaken = isBetter && Number.isFinite(residual);
    if (!isTaken) this.longestStep = Math.max(2, step / STEP_GROWTH);
    else if (step === this.longestStep) this.longestStep *= STEP_GROWTH;
    return isTaken ? landed.next : second.next;
  }
}
