import { badInput } from '@locusmesh/errors';
import { type FloatArray, type Matrix, axpy, dot, kernelVector, sum } from '@locusmesh/math';
import type { Design } from '../core/design';

/** What is left of a sum of squares, at this share of it, is rounding. */
const EXPLAINED = 1e-10;

/** The span of the centred covariates. */
export class Covariates {
  private readonly basis: Float64Array[] = [];

  /** `matrix` has a row for each sample. Those in `samples` are used. */
  constructor({ columns, data }: Matrix<FloatArray>, samples: Int32Array, warnings: string[]) {
    for (let k = 0; k < columns; k++) {
      const values = Float64Array.from(samples, (i) => data[i * columns + k]);
      const gap = values.findIndex((value) => !Number.isFinite(value));
      if (gap >= 0) {
        const message = `Covariate ${k + 1} is missing for sample ${samples[gap] + 1}; fill it in, or leave the sample out.`;
        throw badInput('MISSING_VALUE', message);
      }
      if (!this.add(values))
        warnings.push(`Covariate ${k + 1} is constant or follows from the others, so it was left out.`);
    }
  }

  get rank(): number {
    return this.basis.length;
  }

  /** Takes out what the covariates explain, and tells whether any variance is left. The mean stays. */
  removeFrom(values: Float64Array): boolean {
    const variation = (): number => {
      const mean = sum(values) / values.length;
      return values.reduce((total, value) => total + (value - mean) ** 2, 0);
    };
    const before = variation();
    this.project(values);
    return variation() > EXPLAINED * before;
  }

  /** The design with the covariates regressed out of every column, which is never formed. */
  removedFrom(design: Design): Design {
    const loadings = kernelVector(design.squares.length);
    const left = design.squares.slice();
    for (const direction of this.basis) {
      design.transposeTimes(direction, loadings);
      for (let j = 0; j < left.length; j++) left[j] -= loadings[j] ** 2;
    }
    const projected = kernelVector(design.samples);
    return {
      ...design,
      squares: left.map((square, j) => (square > EXPLAINED * design.squares[j] ? square : 0)),
      times: (b, out) => {
        design.times(b, out);
        this.project(out);
      },
      transposeTimes: (v, out) => {
        projected.set(v);
        this.project(projected);
        design.transposeTimes(projected, out);
      },
      column: (j, out) => {
        design.column(j, out);
        this.project(out);
      },
    };
  }

  private project(values: Float64Array): void {
    for (const direction of this.basis) axpy(-dot(direction, values), direction, values);
  }

  private add(values: Float64Array): boolean {
    const mean = sum(values) / values.length;
    const centred = values.map((value) => value - mean);
    if (values.every((value) => value === values[0]) || !this.removeFrom(centred)) return false;
    // A second pass makes Gram and Schmidt's method exact to rounding.
    this.project(centred);
    const direction = kernelVector(values.length);
    axpy(1 / Math.sqrt(dot(centred, centred)), centred, direction);
    this.basis.push(direction);
    return true;
  }
}
