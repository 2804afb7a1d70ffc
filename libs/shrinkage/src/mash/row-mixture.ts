import { badInput } from '@locusmesh/errors';
import { type Matrix, kernelVector, sum } from '@locusmesh/math';
import { rowName } from '../ud/checks';
import { type Observations, errorCovariance, noisyRow, rowsSharingErrors } from '../ud/observations';
import type { Moments } from './moments';
import { projectedFactor } from './projection';
import { RowSolver } from './row-solver';
import { SharedSolver } from './shared-solver';
import type { Solver } from './solver';
import type { Terms } from './terms';

const { log } = Math;

/** A prior's components at one row after another. Make it inside a kernel scope. */
export class RowMixture {
  /** Of the row last visited, by slot. */
  readonly logDensities: Float64Array;
  private readonly sharesErrors: Uint8Array;
  private readonly solvers: Solver[] = [];
  private solver: Solver;
  private loadings: Float64Array[] = [];

  constructor(
    private readonly observations: Observations,
    private readonly terms: Terms,
    reported = 0,
  ) {
    const { x } = observations;
    const sharing = rowsSharingErrors(observations);
    this.sharesErrors = new Uint8Array(x.rows);
    for (const row of sharing) this.sharesErrors[row] = 1;
    // A first row that shares its errors with no other is not worth the decompositions.
    if (sharing.length > 1)
      this.solvers.push(new SharedSolver(x, errorCovariance(noisyRow(observations, sharing[0])), terms));
    if (sharing.length < Math.max(2, x.rows)) this.solvers.push(new RowSolver(observations, terms, reported));
    this.solver = this.solvers[0];
    this.logDensities = kernelVector(terms.count);
  }

  visit(row: number): void {
    const { logDensities, solvers } = this;
    const solver = (this.solver = solvers[this.sharesErrors[row] ? 0 : solvers.length - 1]);
    solver.visit(row, logDensities);
    const { rank1 } = this.terms;
    for (let k = 0; k < rank1.length; k++) {
      const square = solver.along[k] * solver.along[k];
      for (const { slot, variance } of rank1[k].terms) {
        const spread = 1 + variance * solver.information[k];
        logDensities[slot] = logDensities[0] + ((variance * square) / spread - log(spread)) / 2;
      }
    }
    if (Number.isFinite(sum(logDensities))) return;
    const cause = 'its effects or standard errors are too extreme beside the grid, or V is nearly singular';
    throw badInput('NO_LIKELIHOOD', `The likelihood of ${rowName(this.observations, row)} is not finite: ${cause}.`);
  }

  /** Says what the posteriors are of: these combinations, or the conditions themselves. */
  project(combinations?: Matrix): void {
    this.loadings = this.terms.rank1.map(({ factor }) => projectedFactor(factor, combinations));
    for (const solver of this.solvers) solver.project(combinations);
  }

  /** The posterior of the row last visited, given the components' posterior weights by slot. */
  posterior(weights: Float64Array, moments: Moments): void {
    const { solver } = this;
    const { rank1 } = this.terms;
    moments.start(weights[0]);
    for (let k = 0; k < rank1.length; k++) {
      for (const { slot, variance } of rank1[k].terms) {
        if (weights[slot] === 0) continue;
        const remaining = variance / (1 + variance * solver.information[k]);
        moments.addRank1(weights[slot], this.loadings[k], remaining * solver.along[k], remaining);
      }
    }
    solver.addPosteriors(weights, moments);
    moments.centre();
  }
}
