import { expInto, kernelVector, maximum, minimiseScalar, softmaxInto } from '@locusmesh/math';

/** The posterior of one effect, on the fitting scale. Under a null weight the arrays end with an entry for "no variant". */
export interface SingleEffect {
  /** The probability that the effect is on each variant. */
  alpha: Float64Array;
  /** Its mean and second moment, given that it is on that variant. */
  mu: Float64Array;
  mu2: Float64Array;
  /** Natural-log Bayes factors of each variant, and of the effect as a whole. */
  lbfVariable: Float64Array;
  lbf: number;
  priorVariance: number;
}

/** susieR's range of log V. Here V counts in the data's own unit, so that the fit does not depend on the trait's. */
const LOG_VARIANCE = { least: -30, most: 15 };
/** Below this share of the smallest sampling variance, ℓ is a straight line through zero. */
const LINEAR_BELOW = 1e-5;

/** The regression of a residual on one variant at a time (Wang et al. 2020, section 2). */
export class SingleEffectRegression {
  /** X'r for the residual r. The caller fills it. */
  readonly residual: Float64Array;
  residualVariance = 1;
  private readonly logWeights: Float64Array;

  constructor(
    private readonly diagonal: Float64Array,
    private readonly logPrior: Float64Array,
    /** The prior variance of an effect that would explain the whole trait. */
    private readonly unit: number,
    /** Each variant's prior variance as a multiple of the effect's. Default: 1. */
    private readonly varianceFactors?: Float64Array,
  ) {
    this.residual = kernelVector(diagonal.length);
    this.logWeights = kernelVector(diagonal.length);
  }

  /** ℓ(V), the log Bayes factor of an effect of this prior variance. */
  logBayesFactor(priorVariance: number): number {
    if (priorVariance === 0) return 0;
    const weights = this.fillLogWeights(priorVariance);
    const largest = maximum(weights);
    return largest + Math.log(expInto(weights, weights, largest));
  }

  /**
   * The V at a peak of ℓ, by Brent's search as in susieR. ℓ can also have a low, narrow peak beside V = 0, which this
   * search passes over; a global one would add weak effects that susieR does not report.
   */
  bestPriorVariance(): number {
    const { residual, diagonal, unit } = this;
    let largestSquare = 0;
    for (let j = 0; j < diagonal.length; j++) {
      if (diagonal[j] > 0) largestSquare = Math.max(largestSquare, (residual[j] / diagonal[j]) ** 2);
    }
    if (!(largestSquare > 0 && largestSquare < Infinity)) return 0;
    const floor = (LINEAR_BELOW * this.residualVariance) / maximum(diagonal);
    const slope = this.logBayesFactor(floor) / floor;
    const loss = (logVariance: number): number => {
      const variance = unit * Math.exp(logVariance);
      return -(variance < floor ? slope * variance : this.logBayesFactor(variance));
    };
    // No variant's Bayes factor rises beyond its squared estimate.
    const most = Math.max(LOG_VARIANCE.most, Math.log(largestSquare / unit));
    return unit * Math.exp(minimiseScalar(loss, LOG_VARIANCE.least, most, 1e-7).x);
  }

  /** Sets an effect to its posterior under its own prior variance. */
  update(effect: SingleEffect): void {
    const { residual, diagonal, residualVariance, varianceFactors } = this;
    const { priorVariance, alpha, mu, mu2, lbfVariable } = effect;
    // Weights are added before the shift by the maximum, so a strong variant of zero weight cannot drown the others.
    const lbf = softmaxInto(this.fillLogWeights(priorVariance, lbfVariable), alpha);
    effect.lbf = priorVariance === 0 ? 0 : lbf;
    for (let j = 0; j < diagonal.length; j++) {
      const prior = varianceFactors ? priorVariance * varianceFactors[j] : priorVariance;
      const variance = (prior * residualVariance) / (residualVariance + prior * diagonal[j]);
      mu[j] = (variance * residual[j]) / residualVariance;
      mu2[j] = variance + mu[j] * mu[j];
    }
  }

  /** log π + lbf. No density is formed, as the null density underflows near |z| = 39. */
  private fillLogWeights(priorVariance: number, lbfVariable?: Float64Array): Float64Array {
    const { residual, diagonal, logPrior, logWeights, residualVariance, varianceFactors } = this;
    let lastPrior = NaN;
    let lastDiagonal = NaN;
    let offset = 0;
    let slope = 0;
    for (let j = 0; j < diagonal.length; j++) {
      // Standardised columns share one diagonal, and then one logarithm serves them all.
      const prior = varianceFactors ? priorVariance * varianceFactors[j] : priorVariance;
      if (diagonal[j] !== lastDiagonal || prior !== lastPrior) {
        lastDiagonal = diagonal[j];
        lastPrior = prior;
        offset = -0.5 * Math.log1p((prior * lastDiagonal) / residualVariance);
        slope = (0.5 * prior) / (residualVariance * (residualVariance + prior * lastDiagonal));
      }
      const lbf = offset + slope * residual[j] * residual[j];
      if (lbfVariable) lbfVariable[j] = lbf;
      logWeights[j] = logPrior[j] + lbf;
    }
    return logWeights;
  }
}
