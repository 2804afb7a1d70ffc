import { plural } from '@locusmesh/errors';
import { LOG_SQRT_2PI, requireMemory } from '@locusmesh/math';
import { SlabRatios } from '@locusmesh/math/normal-mixture';
import type { Observations } from '../normal-means/observations';
import { piecesOf } from '../normal-means/pieces';
import { Posterior } from '../normal-means/posterior';
import type { Mixture } from '../normal-means/prior';

const { abs, log, min } = Math;

const MOST_STEPS = 100;

/**
 * The likelihood of an atom at the mode mixed with a slab, with the slab's weight at its best for each slab. Make it
 * inside a kernel scope.
 */
export class SlabProfile {
  mode = 0;
  /** The slab's weight, after `evaluate`. The next search for it starts here. */
  weight = 0.5;
  private readonly ratios: SlabRatios;

  constructor(
    readonly rows: Observations,
    private readonly hasAtom: boolean,
  ) {
    requireMemory({
      what: `A fit to ${plural(rows.x.length, 'row')}`,
      kernelBytes: SlabRatios.BYTES_PER_ROW * rows.x.length,
      remedy: 'fit the prior to a random subset, and give it as --g-init with --fix-g',
    });
    this.ratios = new SlabRatios(rows.x, rows.s, rows.weights);
  }

  /**
   * Takes a slab, placed for a mode of 0. Returns the log-likelihood's slope in the slab's log scale, over the slab's
   * weight: so it still points towards a better scale where that weight is zero.
   */
  evaluate(slab: Mixture): number {
    if (slab.type === 'normalmix') this.ratios.compareNormal(this.mode, slab.sd[0] ** 2);
    else this.compare(slab);
    this.weight = this.hasAtom ? this.bestWeight() : 1;
    this.ratios.differentiate(this.weight);
    return this.ratios.scaleSlope;
  }

  /** The log-likelihood above the atom's. Where the slab has no weight, the negative slope that keeps it out. */
  gain(): number {
    return this.weight === 0 ? this.ratios.slope : this.ratios.gain(this.weight);
  }

  /** The log-likelihood of the atom alone, less what does not depend on the mode. */
  atomLogLikelihood(): number {
    const { x, s, weights } = this.rows;
    let total = 0;
    for (let i = 0; i < x.length; i++) total -= 0.5 * (weights ? weights[i] : 1) * ((x[i] - this.mode) / s[i]) ** 2;
    return total;
  }

  /** For a scale family p, the score is the posterior mean of −1 − θ p'(θ) / p(θ). */
  private compare(slab: Mixture): void {
    const { x, s } = this.rows;
    const posterior = new Posterior(piecesOf(slab));
    const { pieces, weights, means, variances } = posterior;
    for (let i = 0; i < x.length; i++) {
      const z = (x[i] - this.mode) / s[i];
      posterior.condition(x[i] - this.mode, s[i]);
      let score = -1;
      for (let k = 0; k < pieces.length; k++) {
        const { slope, precision, mean } = pieces[k];
        score += weights[k] * (slope * means[k] + precision * (variances[k] + means[k] * (means[k] - mean)));
      }
      this.ratios.setRow(i, posterior.logLikelihood + 0.5 * z * z + log(s[i]) + LOG_SQRT_2PI, score);
    }
  }

  /** The log-likelihood is concave in the weight, so Newton's method within a bracket finds it. */
  private bestWeight(): number {
    const { ratios } = this;
    let low = 0;
    let high = 1;
    let weight = this.weight > 0 && this.weight < 1 ? this.weight : 0.5;
    for (let step = 0; step < MOST_STEPS; step++) {
      ratios.differentiate(weight);
      if (ratios.slope > 0) low = weight;
      else high = weight;
      const next = weight + ratios.slope / ratios.curvature;
      if (abs(next - weight) < 1e-6 * min(weight, 1 - weight)) return next;
      const isInside = next > low && next < high;
      if (!isInside && low === 0 && this.slopeAt(0) <= 0) return 0;
      if (!isInside && high === 1 && this.slopeAt(1) >= 0) return 1;
      weight = isInside ? next : (low + high) / 2;
    }
    return weight;
  }

  private slopeAt(weight: number): number {
    this.ratios.differentiate(weight);
    return this.ratios.slope;
  }
}
