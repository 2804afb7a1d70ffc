import { badInput } from '@locusmesh/errors';
import { kernelVector, softmaxInto, sum } from '@locusmesh/math';
import type { Observations } from '../ud/observations';
import type { MashPrior } from './prior';
import { RowMixture } from './row-mixture';
import { termsOf } from './terms';

/** Weighs the components of a fitted prior at one row after another. Make it inside a kernel scope. */
export class Scorer {
  readonly mixture: RowMixture;
  /** Of the row last visited. */
  logLikelihood = 0;
  logBayesFactor = NaN;
  private readonly logPi: Float64Array;
  /** Of the components other than the point mass, renormalised. */
  private readonly logAlternative: Float64Array;
  /** Without the components that `piThresh` leaves out. */
  private readonly logKept: Float64Array;
  private readonly weights: Float64Array;

  constructor(
    observations: Observations,
    private readonly prior: MashPrior,
    { piThresh, reported }: { piThresh: number; reported: number },
  ) {
    const others = prior.pi.subarray(Number(prior.usepointmass));
    const total = sum(others);
    const chosen = [...others.keys()].filter((at) => others[at] > 0 || total === 0);
    const pi = Float64Array.from([prior.usepointmass ? prior.pi[0] : 0, ...chosen.map((at) => others[at])]);
    if (!pi.some((weight) => weight > piThresh)) {
      throw badInput('BAD_OPTION', `No component has a weight above --pi-thresh ${piThresh}; lower it.`);
    }
    this.logPi = pi.map(Math.log);
    this.logAlternative = pi
      .map((weight) => Math.log(total ? weight / total : 1 / chosen.length))
      .fill(-Infinity, 0, 1);
    this.logKept = pi.map((weight) => (weight > piThresh ? Math.log(weight) : -Infinity));
    this.weights = kernelVector(pi.length);
    this.mixture = new RowMixture(observations, termsOf(prior, chosen), reported);
  }

  /** Returns the components' posterior weights, by slot. */
  visit(row: number): Float64Array {
    this.mixture.visit(row);
    this.logLikelihood = this.weigh(this.logPi);
    if (this.prior.usepointmass) this.logBayesFactor = this.weigh(this.logAlternative) - this.mixture.logDensities[0];
    this.weigh(this.logKept);
    return this.weights;
  }

  private weigh(logPrior: Float64Array): number {
    const { weights } = this;
    for (let slot = 0; slot < weights.length; slot++) weights[slot] = logPrior[slot] + this.mixture.logDensities[slot];
    return softmaxInto(weights, weights);
  }
}
