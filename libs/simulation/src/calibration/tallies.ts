import { isBadInput } from '@locusmesh/errors';
import { sum } from '@locusmesh/math';
import { wilsonShare } from '../shares';

/** What one replicate adds to one measure. */
export interface Tally {
  method: string;
  /** Where the LD came from, or empty. */
  ld: string;
  measure: string;
  trials: number;
  hits: number;
  /** The hits that the method's claims lead one to expect, or NaN. */
  claimed: number;
}

export interface Measure extends Pick<Tally, 'method' | 'ld' | 'measure'> {
  nominal: number;
  observed: number;
  lower: number;
  upper: number;
  n: number;
}

const BINS = 10;

/** Whether a measure is one tenth of the range of a probability, as `pip_0.9-1.0` is. */
export const isBin = (measure: string): boolean => /_\d\.\d-\d\.\d$/.test(measure);

/** Counts how often one method is right in one replicate. */
export class Scorer {
  private readonly byMeasure = new Map<string, Tally>();

  constructor(
    private readonly method: string,
    private readonly ld = '',
  ) {}

  get tallies(): Tally[] {
    return [...this.byMeasure.values()];
  }

  count(measure: string, isHit: boolean, claim = NaN): void {
    let tally = this.byMeasure.get(measure);
    if (!tally) {
      tally = { method: this.method, ld: this.ld, measure, trials: 0, hits: 0, claimed: 0 };
      this.byMeasure.set(measure, tally);
    }
    tally.trials++;
    tally.hits += Number(isHit);
    tally.claimed += claim;
  }

  /** Counts a stated probability in its tenth of the range. */
  countProbability(name: string, probability: number, isHit: boolean): void {
    const bin = Math.max(0, Math.min(BINS - 1, Math.floor(probability * BINS)));
    this.count(`${name}_${(bin / BINS).toFixed(1)}-${((bin + 1) / BINS).toFixed(1)}`, isHit, probability);
  }

  /** A method may refuse its data, as SuSiE does where they contradict the LD. That is a measure too. */
  attempt<Fit>(fit: () => Fit): Fit | undefined {
    try {
      const result = fit();
      this.count('refused', false);
      return result;
    } catch (error) {
      if (!isBadInput(error)) throw error;
      this.count('refused', true);
      return undefined;
    }
  }
}

/** Trials of one replicate depend on each other, so they count as fewer where replicates differ more than chance allows. */
function effectiveTrials(tallies: Tally[], share: number, trials: number): number {
  const scatter = sum(tallies.map((tally) => (tally.hits - share * tally.trials) ** 2));
  if (tallies.length < 2 || scatter === 0) return trials;
  const variance = (scatter / trials ** 2) * (tallies.length / (tallies.length - 1));
  return Math.min(trials, (share * (1 - share)) / variance);
}

function pool(tallies: Tally[]): Measure {
  const [{ method, ld, measure }] = tallies;
  const n = sum(tallies.map(({ trials }) => trials));
  const observed = sum(tallies.map(({ hits }) => hits)) / n;
  const effective = effectiveTrials(tallies, observed, n);
  const { lower, upper } = wilsonShare(observed * effective, effective);
  return { method, ld, measure, nominal: sum(tallies.map(({ claimed }) => claimed)) / n, observed, lower, upper, n };
}

/** Pools the replicates. Methods keep their order, and each one's bins follow its other measures. */
export function poolTallies(tallies: Tally[]): Measure[] {
  const groups = new Map<string, Map<string, Tally[]>>();
  for (const tally of tallies) {
    const key = `${tally.method} ${tally.ld}`;
    const measures = groups.get(key) ?? new Map<string, Tally[]>();
    const earlier = measures.get(tally.measure) ?? [];
    earlier.push(tally);
    groups.set(key, measures.set(tally.measure, earlier));
  }
  const inOrder = (a: Measure, b: Measure): number =>
    Number(isBin(a.measure)) - Number(isBin(b.measure)) || (a.measure < b.measure ? -1 : 1);
  return [...groups.values()].flatMap((measures) => [...measures.values()].map(pool).sort(inOrder));
}
