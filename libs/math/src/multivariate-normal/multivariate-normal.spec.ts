import fc from 'fast-check';
import { Matrix as Plain, determinant, inverse } from 'ml-matrix';
import { expectAllClose, onBothBackends } from '@locusmesh/testing';
import { Random, cholesky, identity, kernelMatrix, kernelVector, multiply, rowOf, withKernelScope } from '../index';
import { added, invertLower, matrixOf } from '../small-matrices';
import { NormalPair, RowSample } from './index';

const plain = ({ rows, columns, data }) => Plain.from1DArray(rows, columns, Array.from(data));
const noise = (random, rows, columns) => ({ rows, columns, data: random.normals(rows * columns) });
const close = { absolute: 1e-9, relative: 1e-9 };

function covariance(random, order) {
  const root = noise(random, order, order);
  return added(multiply(root, root, { transposeB: true }), identity(order));
}

function logDensity(x, t) {
  const square = Plain.rowVector(x).mmul(inverse(t)).mmul(Plain.columnVector(x)).get(0, 0);
  return -(square + Math.log(determinant(t)) + x.length * Math.log(2 * Math.PI)) / 2;
}

it('solves each lane over its own observed coordinates', () => {
  const property = fc.property(fc.integer(), fc.integer({ min: 1, max: 11 }), (seed, order) => {
    const random = new Random(seed);
    const problems = [0.5, 2, 7].map((scale) => ({
      x: random.normals(order).map((value, j) => (j && random.uniform() < 0.3 ? NaN : value)),
      scales: random.normals(order).map(Math.exp),
      v: covariance(random, order),
      u: covariance(random, order),
      rows: noise(random, 3, order),
      scale,
    }));
    const pair = new NormalPair(order, 3);
    const load = (problem, lane) => pair.load(lane, problem, problem.u, problem.scale, problem.rows);
    pair.forEach(problems, load, ({ x, scales, v, u, rows, scale }, lane) => {
      const seen = [...x.keys()].filter((j) => !Number.isNaN(x[j]));
      const errors = Plain.diag(Array.from(scales));
      const t = plain(u)
        .mul(scale)
        .add(errors.mmul(plain(v)).mmul(errors))
        .selection(seen, seen);
      const [r, observed] = [plain(rows).selection([0, 1, 2], seen), seen.map((j) => x[j])];
      const products = new Float64Array(9);
      pair.addProducts(lane, 1, products);
      expectAllClose([pair.logDensity(lane)], [logDensity(observed, t)], close);
      expectAllClose(products, r.mmul(inverse(t)).mmul(r.transpose()).to1DArray(), close);
      const expected = [r.mmul(inverse(t)).mmul(Plain.columnVector(observed)).get(2, 0), products[8]];
      expectAllClose([pair.withX(lane, 2), pair.withItself(lane, 2)], expected, close);
    });
  });
  withKernelScope(() => fc.assert(property, { seed: 1, numRuns: 20 }));
});

it.each([
  [1, 1],
  [7, 5],
  [1030, 18],
])('gives densities and weighted scatters of %i rows by %i', (rows, order) => {
  const random = new Random(rows);
  const [x, t] = [noise(random, rows, order), covariance(random, order)];
  const sample = new RowSample(x);
  const densities = kernelMatrix(2, sample.paddedRows);
  onBothBackends(() => {
    sample.logDensities([identity(order), invertLower(cholesky(t))], densities);
    for (const i of [0, rows - 1]) {
      const expected = [identity(order), t].map((each) => logDensity(Array.from(rowOf(x, i)), plain(each)));
      expectAllClose([rowOf(densities, 0)[i], rowOf(densities, 1)[i]], expected, close);
    }
  });
  const weights = kernelVector(rows);
  weights.set(weights.map(() => random.uniform()));
  const weighted = matrixOf(rows, order, (i, j) => (weights[i] > 0.1 ? weights[i] : 0) * x.data[i * order + j]);
  const expected = multiply(weighted, x, { transposeA: true }).data;
  onBothBackends(() => expectAllClose(sample.scatters([weights], [0.1])[0].data, expected, close));
});
