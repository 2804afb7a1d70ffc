import {
  type Matrix,
  identity,
  inKernelMemory,
  kernelMatrix,
  solveCholesky,
  sum,
  withKernelScope,
  zeros,
} from '@locusmesh/math';
import { NormalPair } from '@locusmesh/math/multivariate-normal';
import { notDefinite, rootOf, rowName } from './checks';
import { type ErrorModel, type Evidence, leastResponsibility } from './evidence';
import { type Observations, noisyRow } from './observations';

export const forKernels = (matrix: Matrix): Matrix => ({ ...matrix, data: inKernelMemory(matrix.data) });

/** Rows that each have an error covariance or missing entries of their own. */
export class RowErrors implements ErrorModel {
  private readonly pair: NormalPair;
  private readonly identity: Matrix;
  private readonly densities: Matrix;

  constructor(
    private readonly observations: Observations,
    components: number,
  ) {
    const { rows, columns } = observations.x;
    this.pair = new NormalPair(columns, columns);
    this.identity = forKernels(identity(columns));
    this.densities = kernelMatrix(components, rows + (rows % 2));
    if (typeof observations.v !== 'function') this.observations = { ...observations, v: forKernels(observations.v) };
  }

  logDensities(matrices: readonly Matrix[]): Matrix {
    const { pair, observations, densities } = this;
    const components = [...matrices.keys()];
    withKernelScope(() => {
      const reachable = matrices.map(forKernels);
      for (let i = 0; i < observations.x.rows; i++) {
        const row = noisyRow(observations, i);
        const read = (k: number, lane: number): void => {
          const density = pair.logDensity(lane);
          if (!Number.isFinite(density)) throw notDefinite(`The covariance of ${rowName(observations, i)}`);
          densities.data[k * densities.columns + i] = density;
        };
        pair.forEach(components, (k, lane) => pair.load(lane, row, reachable[k], 1), read);
      }
    });
    return densities;
  }

  evidence(responsibilities: readonly Float64Array[]): Evidence[] {
    return responsibilities.map((p) => ({
      count: sum(p),
      score: (u) => this.score(u, p),
      nextFactor: (u) => this.nextFactor(u, p),
    }));
  }

  /** Visits each row that counts, with T⁻¹ in a lane of the pair and y = T⁻¹x. Both are 0 where x is missing. */
  private forEachInverse(
    u: Matrix,
    p: Float64Array,
    visit: (weight: number, y: Float64Array, lane: number) => void,
  ): void {
    const { pair, observations } = this;
    const least = leastResponsibility(p);
    const y = new Float64Array(u.rows);
    withKernelScope(() => {
      const reachable = forKernels(u);
      pair.forEach(
        [...p.keys()].filter((i) => p[i] > least),
        (i, lane) => pair.load(lane, noisyRow(observations, i), reachable, 1, this.identity),
        (i, lane) => {
          for (let j = 0; j < y.length; j++) y[j] = pair.withX(lane, j);
          visit(p[i], y, lane);
        },
      );
    });
  }

  private score(u: Matrix, responsibilities: Float64Array): Matrix {
    const order = u.rows;
    const score = zeros(order, order);
    const { data } = score;
    this.forEachInverse(u, responsibilities, (weight, y, lane) => {
      this.pair.addProducts(lane, -weight, data);
      for (let i = 0; i < order; i++) for (let j = 0; j < order; j++) data[i * order + j] += weight * y[i] * y[j];
    });
    return score;
  }

  private nextFactor(u: Float64Array, responsibilities: Float64Array): Float64Array {
    const order = u.length;
    const [system, target] = [zeros(order, order), new Float64Array(order)];
    const precision = new Float64Array(order * order);
    this.forEachInverse(zeros(order, order), responsibilities, (weight, y, lane) => {
      this.pair.addProducts(lane, 1, precision.fill(0));
      let [information, along] = [1, 0];
      for (let i = 0; i < order; i++) {
        along += u[i] * y[i];
        for (let j = 0; j < order; j++) information += u[i] * precision[i * order + j] * u[j];
      }
      const mean = along / information;
      const secondMoment = weight * (mean * mean + 1 / information);
      for (let i = 0; i < order; i++) target[i] += weight * mean * y[i];
      for (let i = 0; i < precision.length; i++) system.data[i] += secondMoment * precision[i];
    });
    // A condition that none of these rows has keeps its entry.
    for (let i = 0; i < order; i++) {
      if (system.data[i * order + i] === 0) [system.data[i * order + i], target[i]] = [1, u[i]];
    }
    solveCholesky(rootOf(system, 'The weighted sum of the inverses of V'), target);
    return target;
  }
}
