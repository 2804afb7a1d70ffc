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

/** ℓ can have two peaks, one for many weak variants and one for a strong one, so the search starts on a grid of log V. */
const GRID_STEP = 1;
/** The grid ends where the prior variance is this share of the smallest sampling variance. */
const GRID_FLOOR = 1e-3;
const BELOW_GRID = 15;

/** The regression of a residual on one variant at a time (Wang et al. 2020, section 2). */
export class SingleEffectRegression {
  /** X'r for the residual r. The caller fills it. */
  readonly residual: Float64Array;
  residualVariance = 1;
  private readonly logWeights: Float64Array;

  constructor(
    private readonly diagonal: Float64Array,
    private readonly logPrior: Float64Array,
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

  /** The V that maximises ℓ. No variant's Bayes factor rises beyond its squared estimate, so the data bound the search. */
  bestPriorVariance(): number {
    const { residual, diagonal } = this;
    let largestSquare = 0;
    for (let j = 0; j < diagonal.length; j++) {
      if (diagonal[j] > 0) largestSquare = Math.max(largestSquare, (residual[j] / diagonal[j]) ** 2);
    }
    const [top, floor] = [Math.log(largestSquare), Math.log((GRID_FLOOR * this.residualVariance) / maximum(diagonal))];
    if (!(top > floor && top < Infinity)) return 0;
    const loss = (logVariance: number): number => -this.logBayesFactor(Math.exp(logVariance));
    const grid = Array.from({ length: Math.ceil((top - floor) / GRID_STEP) + 1 }, (_, i) => top - i * GRID_STEP);
    const losses = grid.map(loss);
    const peaks = grid.flatMap((x, i) => {
      if (losses[i] > (losses[i - 1] ?? Infinity) || losses[i] > (losses[i + 1] ?? Infinity)) return [];
      // At the floor ℓ is a straight line through zero, so if it is negative there it stays so.
      if (i === grid.length - 1 && losses[i] >= 0) return [];
      return minimiseScalar(loss, grid[i + 1] ?? x - BELOW_GRID, x + GRID_STEP, 1e-7);
    });
    return Math.exp(peaks.sort((a, b) => a.value - b.value).at(0)?.x ?? -Infinity);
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
