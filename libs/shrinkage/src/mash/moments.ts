import { normalCdf } from '@locusmesh/math';
import { NormalSums } from '@locusmesh/math/normal-mixture';

const { abs, max, sqrt } = Math;

/** Sums a row's posterior over the components. Make it inside a kernel scope. */
export class Moments extends NormalSums {
  /** After `centre`, in place of the second moments. */
  readonly variance = this.secondMoment;
  readonly covariance?: Float64Array;

  constructor(
    readonly size: number,
    withCovariance: boolean,
  ) {
    super(size);
    if (withCovariance) this.covariance = new Float64Array(size * size);
  }

  /** Starts a row with the weight of the point mass. */
  start(nullWeight: number): void {
    this.clear();
    this.covariance?.fill(0);
    this.zero.fill(nullWeight);
  }

  /** Adds a normal component. The caller adds its weighted covariance to `covariance`, if that is wanted. */
  override add(weight: number, means: Float64Array, variances: Float64Array): void {
    super.add(weight, means, variances);
    this.addOuter(weight, means);
  }

  /** Adds the component θ = loadings · f, where f is normal. */
  addRank1(weight: number, loadings: Float64Array, mean: number, variance: number): void {
    const tail = weight * normalCdf(-abs(mean) / sqrt(variance));
    const second = weight * (mean * mean + variance);
    for (let r = 0; r < this.size; r++) {
      const loading = loadings[r];
      if (loading === 0) {
        this.zero[r] += weight;
        continue;
      }
      const isPositive = mean > 0 === loading > 0;
      this.negative[r] += isPositive ? tail : weight - tail;
      this.positive[r] += isPositive ? weight - tail : tail;
      this.mean[r] += weight * mean * loading;
      this.secondMoment[r] += second * loading * loading;
    }
    this.addOuter(second, loadings);
  }

  centre(): void {
    const { mean, variance } = this;
    for (let r = 0; r < this.size; r++) variance[r] = max(0, variance[r] - mean[r] * mean[r]);
    this.addOuter(-1, mean);
  }

  private addOuter(weight: number, u: Float64Array): void {
    const { covariance, size } = this;
    if (!covariance) return;
    for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) covariance[i * size + j] += weight * (u[i] * u[j]);
  }
}
