import { type Matrix, dot, kernelMatrix, sum } from '@locusmesh/math';
import { RowSample } from '@locusmesh/math/multivariate-normal';
import { added, invertDefinite, invertLower, sandwich, scaled } from '@locusmesh/math/small-matrices';
import { notDefinite, rootOf } from './checks';
import { type ErrorModel, type Evidence, LEAST_COUNT, leastResponsibility } from './evidence';
import { Whitening, times } from './whitening';

/** With one V, all that the rows say about a component is in their weighted second moments. */
export class CommonEvidence implements Evidence {
  constructor(
    private readonly errors: CommonErrors,
    readonly count: number,
    /** Σ p x x' / Σ p */
    readonly secondMoments: Matrix,
  ) {}

  get whitening(): Whitening {
    return this.errors.whitening;
  }

  score(u: Matrix): Matrix {
    const total = added(u, this.whitening.v);
    const inverse = invertDefinite(total);
    if (!inverse) throw notDefinite('The sum of a component and V');
    return scaled(sandwich(inverse, added(this.secondMoments, total, -1)), this.count);
  }

  nextFactor(u: Float64Array): Float64Array {
    const direction = this.whitening.solve(u);
    const variance = 1 / (1 + dot(u, direction));
    const moved = times(this.secondMoments, direction);
    return moved.map((value) => value / (1 + variance * dot(direction, moved)));
  }
}

/** Complete rows that share one error covariance. */
export class CommonErrors implements ErrorModel {
  private readonly sample: RowSample;
  whitening: Whitening;
  private readonly densities: Matrix;

  constructor(x: Matrix, v: Matrix, components: number) {
    this.whitening = new Whitening(v);
    this.sample = new RowSample(x);
    this.densities = kernelMatrix(components, this.sample.paddedRows);
  }

  logDensities(matrices: readonly Matrix[]): Matrix {
    const roots = matrices.map((u, k) => rootOf(added(u, this.whitening.v), `The sum of component ${k + 1} and V`));
    this.sample.logDensities(roots.map(invertLower), this.densities);
    return this.densities;
  }

  evidence(responsibilities: readonly Float64Array[]): CommonEvidence[] {
    const counts = responsibilities.map(sum);
    const least = responsibilities.map((p, k) => leastResponsibility(p, counts[k]));
    const scatters = this.sample.scatters(responsibilities, least);
    return counts.map(
      (count, k) => new CommonEvidence(this, count, scaled(scatters[k], count > LEAST_COUNT ? 1 / count : 0)),
    );
  }
}
