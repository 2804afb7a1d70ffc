import { piecesOf } from '../normal-means/pieces';
import type { Observations } from '../normal-means/observations';
import { Posterior } from '../normal-means/posterior';
import type { Mixture } from '../normal-means/prior';

const { abs, exp, log, max, min, sqrt } = Math;

/** A likelihood ratio is held at this, and the rest of its logarithm is set aside. Its square must not overflow. */
const LARGEST_LOG_RATIO = 200;
/** Keeps a row from having no likelihood at all where the slab takes all the weight. */
const LEAST_RATIO = 1e-100;
const MOST_STEPS = 100;

/** The likelihood of an atom at the mode mixed with a slab, with the slab's weight at its best for each slab. */
export class SlabProfile {
  /** The slab's weight, after `evaluate`. */
  weight = 0.5;
  /** Each row's likelihood under the slab over that under the atom, and its logarithm's slope in the log scale. */
  private readonly ratios: Float64Array;
  private readonly scores: Float64Array;
  private readonly counts: Float64Array;
  private setAside = 0;

  constructor(
    private readonly rows: Observations,
    private readonly mode: number,
    private readonly hasAtom: boolean,
  ) {
    this.ratios = new Float64Array(rows.x.length);
    this.scores = new Float64Array(rows.x.length);
    this.counts = rows.weights ?? new Float64Array(rows.x.length).fill(1);
  }

  /**
   * Takes a slab, placed for a mode of 0. Returns the log-likelihood's slope in the slab's log scale, over the slab's
   * weight: so it still points towards a better scale where that weight is zero.
   */
  evaluate(slab: Mixture): number {
    this.setAside = 0;
    if (slab.type === 'normalmix') this.compareNormal(slab.sd[0] ** 2);
    else this.compare(slab);
    const weight = (this.weight = this.hasAtom ? this.bestWeight() : 1);
    const { ratios, scores, counts } = this;
    let slope = 0;
    for (let i = 0; i < ratios.length; i++) {
      slope += (counts[i] * scores[i] * ratios[i]) / (1 - weight + weight * ratios[i]);
    }
    return slope;
  }

  /** The log-likelihood above the atom's. Where the slab has no weight, the negative slope that keeps it out. */
  gain(): number {
    const { ratios, counts, weight } = this;
    let total = this.setAside;
    for (let i = 0; i < ratios.length; i++) {
      total += counts[i] * (weight === 0 ? ratios[i] - 1 : log(1 - weight + weight * ratios[i]));
    }
    return total;
  }

  /** The log-likelihood of the atom alone, less what does not depend on the mode. */
  atomLogLikelihood(): number {
    const { x, s } = this.rows;
    return this.counts.reduce((total, count, i) => total - 0.5 * count * ((x[i] - this.mode) / s[i]) ** 2, 0);
  }

  private setRatio(row: number, logPart: number, factor: number): void {
    if (logPart > LARGEST_LOG_RATIO) this.setAside += this.counts[row] * (logPart - LARGEST_LOG_RATIO);
    this.ratios[row] = max(LEAST_RATIO, factor * exp(min(logPart, LARGEST_LOG_RATIO)));
  }

  private compareNormal(variance: number): void {
    const { x, s } = this.rows;
    for (let i = 0; i < x.length; i++) {
      const precision = 1 / (variance + s[i] * s[i]);
      const share = variance * precision;
      const distance = x[i] - this.mode;
      const z = distance / s[i];
      this.setRatio(i, 0.5 * z * z * share, s[i] * sqrt(precision));
      this.scores[i] = share * (distance * distance * precision - 1);
    }
  }

  /** For a scale family p, the score is the posterior mean of −1 − θ p'(θ) / p(θ). */
  private compare(slab: Mixture): void {
    const { x, s } = this.rows;
    const posterior = new Posterior(piecesOf(slab));
    const { pieces, weights, means, variances } = posterior;
    for (let i = 0; i < x.length; i++) {
      const z = (x[i] - this.mode) / s[i];
      posterior.condition(x[i] - this.mode, s[i]);
      this.setRatio(i, posterior.logLikelihood + 0.5 * z * z + log(s[i] * sqrt(2 * Math.PI)), 1);
      let score = -1;
      for (let k = 0; k < pieces.length; k++) {
        const { slope, precision, mean } = pieces[k];
        score += weights[k] * (slope * means[k] + precision * (variances[k] + means[k] * (means[k] - mean)));
      }
      this.scores[i] = score;
    }
  }

  /** The log-likelihood is concave in the weight, so Newton's method within a bracket finds it. */
  private bestWeight(): number {
    const { ratios, counts } = this;
    let slopeAtZero = 0;
    let slopeAtOne = 0;
    for (let i = 0; i < ratios.length; i++) {
      slopeAtZero += counts[i] * (ratios[i] - 1);
      slopeAtOne += counts[i] * (1 - 1 / ratios[i]);
    }
    if (slopeAtZero <= 0) return 0;
    if (slopeAtOne >= 0) return 1;
    let [low, high] = [0, 1];
    let weight = this.weight > 0 && this.weight < 1 ? this.weight : 0.5;
    for (let step = 0; step < MOST_STEPS; step++) {
      let slope = 0;
      let curvature = 0;
      for (let i = 0; i < ratios.length; i++) {
        const term = (ratios[i] - 1) / (1 - weight + weight * ratios[i]);
        slope += counts[i] * term;
        curvature += counts[i] * term * term;
      }
      if (slope > 0) low = weight;
      else high = weight;
      const next = weight + slope / curvature;
      if (abs(next - weight) < 1e-6 * min(weight, 1 - weight)) return next;
      weight = next > low && next < high ? next : (low + high) / 2;
    }
    return weight;
  }
}
