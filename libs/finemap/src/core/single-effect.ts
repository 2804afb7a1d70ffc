import {
  axpy,
  expInto,
  kernelVector,
  logAddExp,
  maximum,
  minimiseScalar,
  multiplyEntries,
  softmaxInto,
} from '@locusmesh/math';
import { AffineLogSum } from '@locusmesh/math/log-sum';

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

/** susieR's interval for log V, which we take in units of the data. */
const SEARCH = { low: -30, high: 15, tolerance: 1e-7 };
/**
 * ℓ can have two peaks, and a global search would add weak effects that susieR does not report. So the peak that its
 * search finds stands, unless the strongest variant's is this much higher.
 */
const CLEARLY_HIGHER = 1;
/** Where V is this share of the smallest sampling variance, ℓ is a straight line through zero. */
const LINEAR_BELOW = 1e-7;

/** The regression of a residual on one variant at a time (Wang et al. 2020, section 2). */
export class SingleEffectRegression {
  /** X'r for the residual r. */
  readonly residual: Float64Array;
  residualVariance = 1;
  private readonly logWeights: Float64Array;
  private readonly largestDiagonal: number;
  /** Set where all columns that vary share one diagonal, as standardised ones do. ℓ is then one call of a kernel. */
  private readonly shared?: { sum: AffineLogSum; logIdleWeight: number };

  constructor(
    private readonly diagonal: Float64Array,
    private readonly logPrior: Float64Array,
    /** Each variant's prior variance as a multiple of the effect's. Default: 1. */
    private readonly varianceFactors?: Float64Array,
  ) {
    this.residual = kernelVector(diagonal.length);
    this.logWeights = kernelVector(diagonal.length);
    this.largestDiagonal = maximum(diagonal);
    if (varianceFactors || diagonal.some((d) => d !== 0 && d !== this.largestDiagonal)) return;
    this.shared = { sum: new AffineLogSum(diagonal.length), logIdleWeight: -Infinity };
    for (let j = 0; j < diagonal.length; j++) {
      if (diagonal[j] > 0) this.shared.sum.base[j] = logPrior[j];
      else this.shared.logIdleWeight = logAddExp(this.shared.logIdleWeight, logPrior[j]);
    }
  }

  /** Takes X'y less X'X times the other effects. */
  setResidual(xty: Float64Array, fitted: Float64Array): void {
    const { residual } = this;
    residual.set(xty);
    axpy(-1, fitted, residual);
    if (this.shared) multiplyEntries(residual, residual, this.shared.sum.x);
  }

  /** ℓ(V), the log Bayes factor of an effect of this prior variance. */
  logBayesFactor(priorVariance: number): number {
    if (priorVariance === 0) return 0;
    const { shared, residualVariance } = this;
    if (shared) {
      const ratio = (priorVariance * this.largestDiagonal) / residualVariance;
      const slope = (0.5 * priorVariance) / (residualVariance * residualVariance * (1 + ratio));
      return logAddExp(shared.sum.at(slope) - 0.5 * Math.log1p(ratio), shared.logIdleWeight);
    }
    const weights = this.fillLogWeights(priorVariance);
    const largest = maximum(weights);
    return largest + Math.log(expInto(weights, weights, largest));
  }

  /** The V at the peak of ℓ. `traitSquares` is the trait's sum of squares, which gives the search its units. */
  bestPriorVariance(traitSquares: number): number {
    const { largestDiagonal } = this;
    const [largestSquare, strongestSquare] = this.squaredEstimates();
    if (!(largestSquare > 0 && largestSquare < Infinity)) return 0;
    const linearBelow = Math.log((LINEAR_BELOW * this.residualVariance) / largestDiagonal);
    let lossAtBound: number | undefined;
    const loss = (logVariance: number): number => {
      if (logVariance > linearBelow) return -this.logBayesFactor(Math.exp(logVariance));
      lossAtBound ??= -this.logBayesFactor(Math.exp(linearBelow));
      return lossAtBound * Math.exp(logVariance - linearBelow);
    };
    const unit = Math.log(traitSquares / largestDiagonal);
    // No variant's Bayes factor rises beyond its squared estimate.
    const top = Math.log(largestSquare);
    const found = minimiseScalar(loss, unit + SEARCH.low, Math.max(unit + SEARCH.high, top), SEARCH.tolerance);
    const strongest = Math.log(strongestSquare);
    if (!(loss(strongest) < found.value - CLEARLY_HIGHER)) return found.value < 0 ? Math.exp(found.x) : 0;
    return Math.exp(minimiseScalar(loss, strongest - 2, top, SEARCH.tolerance).x);
  }

  /** Sets an effect to its posterior under its own prior variance. */
  update(effect: SingleEffect): void {
    const { priorVariance, alpha, mu, mu2, lbfVariable } = effect;
    // Weights are added before the shift by the maximum, so a strong variant of zero weight cannot drown the others.
    const lbf = softmaxInto(this.fillLogWeights(priorVariance, lbfVariable), alpha);
    effect.lbf = priorVariance === 0 ? 0 : lbf;
    this.fillMoments(priorVariance, mu, mu2);
  }

  private fillMoments(priorVariance: number, mu: Float64Array, mu2: Float64Array): void {
    const { residual, diagonal, residualVariance, varianceFactors } = this;
    for (let j = 0; j < diagonal.length; j++) {
      const prior = varianceFactors ? priorVariance * varianceFactors[j] : priorVariance;
      const variance = (prior * residualVariance) / (residualVariance + prior * diagonal[j]);
      mu[j] = (variance * residual[j]) / residualVariance;
      mu2[j] = variance + mu[j] * mu[j];
    }
  }

  /** Of the variants that may hold the effect: the largest squared estimate, and that of the largest |z|. */
  private squaredEstimates(): Float64Array {
    const { residual, diagonal, logPrior } = this;
    const squares = new Float64Array(2);
    let strength = 0;
    for (let j = 0; j < diagonal.length; j++) {
      if (diagonal[j] === 0 || logPrior[j] === -Infinity) continue;
      const estimate = residual[j] / diagonal[j];
      const square = estimate * estimate;
      if (square > squares[0]) squares[0] = square;
      if (square * diagonal[j] <= strength) continue;
      strength = square * diagonal[j];
      squares[1] = square;
    }
    return squares;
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
