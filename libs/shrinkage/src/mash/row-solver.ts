import { type Matrix, axpy, kernelMatrix, kernelVector, toDoubleMatrix } from '@locusmesh/math';
import { type NoisyRow, NormalPair } from '@locusmesh/math/multivariate-normal';
import { type Observations, noisyRow } from '../ud/observations';
import { forKernels } from '../ud/row-errors';
import type { Moments } from './moments';
import { type Projected, projected } from './projection';
import type { Solver } from './solver';
import type { Term, Terms } from './terms';

interface GroupedTerm extends Term {
  group: number;
}

/** For rows with errors or missing entries of their own: a factorisation for each term of higher rank, and one for all of rank 1. */
export class RowSolver implements Solver {
  readonly along: Float64Array;
  readonly information: Float64Array;
  private readonly pair: NormalPair;
  private readonly matrices: Matrix[];
  private readonly terms: GroupedTerm[];
  private readonly factors: Matrix;
  private readonly noEffect: Matrix;
  private readonly means: Float64Array;
  private readonly variances: Float64Array;
  private projections: Projected[] = [];
  private row: NoisyRow;

  constructor(
    private readonly observations: Observations,
    { rank1, others }: Terms,
    reported: number,
  ) {
    const order = observations.x.columns;
    if (typeof observations.v !== 'function') this.observations = { ...observations, v: forKernels(observations.v) };
    this.pair = new NormalPair(order, Math.max(rank1.length, reported));
    this.matrices = others.map(({ matrix }) => forKernels(matrix));
    this.terms = others.flatMap(({ terms }, group) => terms.map((term) => ({ ...term, group })));
    const factors = rank1.map(({ factor }) => factor);
    this.factors = forKernels(toDoubleMatrix(factors, 'U'));
    this.noEffect = kernelMatrix(order, order);
    [this.along, this.information] = [new Float64Array(rank1.length), new Float64Array(rank1.length)];
    [this.means, this.variances] = [kernelVector(reported), kernelVector(reported)];
    this.row = noisyRow(this.observations, 0);
  }

  visit(index: number, logDensities: Float64Array): void {
    const { pair, matrices } = this;
    const row = (this.row = noisyRow(this.observations, index));
    pair.load(0, row, this.noEffect, 0, this.factors);
    pair.solve();
    logDensities[0] = pair.logDensity(0);
    for (let k = 0; k < this.along.length; k++) {
      this.along[k] = pair.withX(0, k);
      this.information[k] = pair.withItself(0, k);
    }
    pair.forEach(
      this.terms,
      ({ group, variance }, lane) => pair.load(lane, row, matrices[group], variance),
      ({ slot }, lane) => (logDensities[slot] = pair.logDensity(lane)),
    );
  }

  project(combinations?: Matrix): void {
    this.projections = this.matrices.map((matrix) => projected(matrix, combinations));
  }

  addPosteriors(weights: Float64Array, moments: Moments): void {
    const { pair, row, matrices, projections } = this;
    pair.forEach(
      this.terms.filter(({ slot }) => weights[slot] > 0),
      ({ group, variance }, lane) => pair.load(lane, row, matrices[group], variance, projections[group].cross),
      (term, lane) => this.addPosterior(term, lane, weights[term.slot], moments),
    );
  }

  private addPosterior({ group, variance }: GroupedTerm, lane: number, weight: number, moments: Moments): void {
    const { pair, means, variances } = this;
    const { prior } = this.projections[group];
    for (let r = 0; r < means.length; r++) {
      const before = prior.data[r * means.length + r];
      means[r] = variance * pair.withX(lane, r);
      // Rounding must not turn a tiny variance into a point mass.
      variances[r] = variance * Math.max(Number.EPSILON * before, before - variance * pair.withItself(lane, r));
    }
    moments.add(weight, means, variances);
    if (!moments.covariance) return;
    axpy(weight * variance, prior.data, moments.covariance);
    pair.addProducts(lane, -weight * variance * variance, moments.covariance);
  }
}
