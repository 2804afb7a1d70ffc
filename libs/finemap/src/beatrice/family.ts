import { expInto, maximum } from '@locusmesh/math';
import type { CausalModel, Configuration } from './causal-model';

/** The configurations that add one variant to `base`. Their weights are relative to exp(`logScale`). */
interface Fan {
  base: Configuration;
  weights: Float64Array;
  total: number;
  logScale: number;
  count: number;
}

export interface Scored {
  variants: Configuration;
  score: number;
}

export const withVariant = (variants: Configuration, j: number): Configuration =>
  [...variants, j].sort((a, b) => a - b);
export const withoutVariant = (variants: Configuration, j: number): Configuration => variants.filter((i) => i !== j);

/** The configurations over which the posterior is normalised, each counted once. Most are held as whole fans. */
export class Family {
  private readonly fans = new Map<string, Fan>();
  /** For a fan's base less one member: the members that complete it to some fan's base. */
  private readonly completions = new Map<string, number[]>();
  /** Those that were added one by one, and are in no fan. */
  private readonly singles = new Map<string, Scored>();

  constructor(private readonly model: CausalModel) {
    this.add([]);
  }

  get fanCount(): number {
    return this.fans.size;
  }

  get size(): number {
    return [...this.fans.values()].reduce((total, { count }) => total + count, this.singles.size);
  }

  /** The best of those that were added one by one. */
  bestSingles(count: number): Scored[] {
    return [...this.singles.values()].sort((a, b) => b.score - a.score).slice(0, count);
  }

  add(variants: Configuration): void {
    const key = variants.join();
    if (this.singles.has(key)) return;
    if (this.fans.size && variants.some((j) => this.fans.has(withoutVariant(variants, j).join()))) return;
    this.singles.set(key, { variants, score: this.model.score(variants) });
  }

  /** Adds a configuration and all that hold one variant more. Returns their scores, with −∞ for those of other fans. */
  addFan(base: Configuration): Float64Array | undefined {
    if (this.fans.has(base.join())) return undefined;
    this.add(base);
    const scores = this.model.scoresWith(base);
    for (const member of base) {
      const key = withoutVariant(base, member).join();
      const siblings = this.completions.get(key) ?? [];
      for (const j of siblings) scores[j] = -Infinity;
      siblings.push(member);
      this.completions.set(key, siblings);
    }
    for (const [key, { variants }] of this.singles) {
      if (variants.length === base.length + 1 && base.every((j) => variants.includes(j))) this.singles.delete(key);
    }
    const [logScale, weights] = [maximum(scores), new Float64Array(scores.length)];
    const total = logScale > -Infinity ? expInto(scores, weights, logScale) : 0;
    let count = 0;
    for (let j = 0; j < scores.length; j++) if (scores[j] > -Infinity) count++;
    this.fans.set(base.join(), { base, weights, total, logScale, count });
    return scores;
  }

  /** Each variant's probability of being causal, given that these are. For none, that is its PIP. */
  probabilitiesGiven(given: Configuration): Float64Array {
    const lacking = (variants: Configuration): number[] => given.filter((j) => !variants.includes(j));
    const singles = [...this.singles.values()].filter(({ variants }) => !lacking(variants).length);
    const fans: Fan[] = [];
    for (const fan of this.fans.values()) {
      const absent = lacking(fan.base);
      if (!absent.length) fans.push(fan);
      else if (absent.length === 1) {
        singles.push({ variants: [...fan.base, ...absent], score: fan.logScale + Math.log(fan.weights[absent[0]]) });
      }
    }
    // The shift is by the largest score, so that no weight overflows and none needs a cap.
    const shift = Math.max(maximum(singles.map(({ score }) => score)), maximum(fans.map(({ logScale }) => logScale)));
    const masses = new Float64Array(this.model.size);
    let whole = 0;
    const credit = (variants: Configuration, mass: number): void => {
      for (const j of variants) masses[j] += mass;
      whole += mass;
    };
    for (const { variants, score } of singles) credit(variants, Math.exp(score - shift));
    for (const { base, weights, total, logScale } of fans) {
      const scale = Math.exp(logScale - shift);
      credit(base, scale * total);
      for (let j = 0; j < masses.length; j++) masses[j] += scale * weights[j];
    }
    return masses.map((mass) => Math.min(1, mass / whole));
  }
}
