import { maximum } from '@locusmesh/math';
import type { CausalModel, Configuration } from './causal-model';
import { type Family, type Scored, withVariant, withoutVariant } from './family';

/** How many of the network's best proposals the search starts from. */
const STARTS = 10;
/** A configuration this far under the best, in log weight, has no neighbours worth finding. */
const DEPTH = 12;
/** Fans hold this many weights in all, at 8 bytes each, unless that makes too few or too many of them. */
const BUDGET = { weights: 4e6, leastFans: 500, mostFans: 4000 };

/** Drops members for as long as that raises the score. Draws are mostly too large. */
function pruned(model: CausalModel, start: Scored): Scored {
  for (let current = start; ;) {
    const scores = model.scoresWithout(current.variants);
    const score = maximum(scores);
    if (!(score > current.score)) return current;
    current = { variants: current.variants.toSpliced(scores.indexOf(score), 1), score };
  }
}

/** Adds the best variant for as long as that raises the score. */
function grown(model: CausalModel, start: Scored, largest: number): Scored {
  let current = start;
  while (current.variants.length < largest) {
    const scores = model.scoresWith(current.variants);
    const score = maximum(scores);
    if (!(score > current.score)) break;
    current = { variants: withVariant(current.variants, scores.indexOf(score)), score };
  }
  return current;
}

/** The best configurations that wait to be explored, at most `capacity` of them. */
class Frontier {
  best = -Infinity;
  /** In rising order of score. */
  private readonly waiting: Scored[] = [];

  constructor(private readonly capacity: number) {}

  wants(score: number): boolean {
    return score > this.best - DEPTH && (this.waiting.length < this.capacity || score > this.waiting[0].score);
  }

  offer(candidate: Scored): void {
    const { waiting } = this;
    if (!this.wants(candidate.score)) return;
    this.best = Math.max(this.best, candidate.score);
    let [low, high] = [0, waiting.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (waiting[middle].score < candidate.score) low = middle + 1;
      else high = middle;
    }
    waiting.splice(low, 0, candidate);
    if (waiting.length > this.capacity) waiting.shift();
  }

  take(): Configuration | undefined {
    const next = this.waiting.pop();
    return next && next.score > this.best - DEPTH ? next.variants : undefined;
  }
}

/**
 * Widens a family by add, drop and swap moves, always from the best configuration not yet explored. It starts from the
 * family's own best and from the empty set, and grows no configuration beyond `largest` variants.
 */
export function widen(family: Family, model: CausalModel, largest: number): void {
  const mostFans = Math.min(BUDGET.mostFans, Math.max(BUDGET.leastFans, Math.floor(BUDGET.weights / model.size)));
  const frontier = new Frontier(mostFans);
  for (const start of [...family.bestSingles(STARTS), { variants: [], score: 0 }]) {
    frontier.offer(pruned(model, grown(model, pruned(model, start), largest)));
  }
  const spread = (base: Configuration): void => {
    const scores = family.addFan(base);
    if (!scores) return;
    frontier.offer({ variants: base, score: model.score(base) });
    for (let j = 0; j < scores.length; j++) {
      if (frontier.wants(scores[j])) frontier.offer({ variants: withVariant(base, j), score: scores[j] });
    }
  };
  for (let next = frontier.take(); next && family.fanCount < mostFans; next = frontier.take()) {
    if (next.length < largest) spread(next);
    // A swap is a drop and then an add.
    for (const member of next) spread(withoutVariant(next, member));
  }
}
