import { expectAllClose, onBothBackends } from '@locusmesh/testing';
import fc from 'fast-check';
import { CholeskyDecomposition, EigenvalueDecomposition, Matrix as Reference, solve } from 'ml-matrix';
import * as math from '.';

const random = new math.Random(1);
const draw = (rows, columns) => ({ rows, columns, data: random.normals(rows * columns) });
const reference = ({ rows, columns, data }) => Reference.from1DArray(rows, columns, Array.from(data));
const gram = (order, rank) => {
  const x = draw(order, rank);
  return math.multiply(x, x, { transposeB: true });
};
const size = (max) => fc.integer({ min: 1, max });

it('multiplies as ml-matrix does, at every shape and transposition', () => {
  const shapes = fc.property(
    size(70),
    size(300),
    size(40),
    fc.boolean(),
    fc.boolean(),
    (m, k, n, transposeA, transposeB) => {
      const [a, b] = [draw(m, k), draw(k, n)];
      const expected = reference(a).mmul(reference(b)).to1DArray();
      const operands = [transposeA ? math.transpose(a) : a, transposeB ? math.transpose(b) : b];
      onBothBackends(() => {
        const into = math.multiply(...operands, { transposeA, transposeB });
        expectAllClose(into.data, expected, { absolute: 1e-12 });
        math.multiply(...operands, { transposeA, transposeB, into, accumulate: true });
        expectAllClose(
          into.data,
          expected.map((x) => 2 * x),
          { absolute: 1e-12 },
        );
      });
    },
  );
  fc.assert(shapes, { seed: 1, numRuns: 40 });
});

it('multiplies by vectors as ml-matrix does, in either precision', () => {
  const shapes = fc.property(size(30), size(30), (rows, columns) => {
    const single = { rows, columns, data: Float32Array.from(draw(rows, columns).data) };
    const a = math.toDoubleMatrix(single, 'A');
    const [x, w] = [random.normals(columns), random.normals(rows).map((value) => Math.max(0, value))];
    const [ax, wa] = [new Float64Array(rows), new Float64Array(columns)];
    math.multiplyVector(a, x, ax);
    expectAllClose(
      ax,
      reference(a)
        .mmul(Reference.columnVector([...x]))
        .to1DArray(),
      { absolute: 1e-13 },
    );
    for (const matrix of [a, single]) {
      math.combineRows(matrix, w, wa);
      expectAllClose(
        wa,
        Reference.rowVector([...w])
          .mmul(reference(a))
          .to1DArray(),
        { absolute: 1e-13 },
      );
    }
  });
  fc.assert(shapes, { seed: 2 });
});

it.each([1, 2, 7, 130])('factors and solves a system of order %i as ml-matrix does', (order) => {
  const [a, b] = [gram(order, order + 20), random.normals(order)];
  const symmetric = reference(a).add(reference(a).transpose()).mul(0.5);
  onBothBackends(() => {
    const factor = math.cholesky(a);
    expectAllClose(factor.data, new CholeskyDecomposition(symmetric).lowerTriangularMatrix.to1DArray(), {
      absolute: 1e-10,
    });
    const x = b.slice();
    math.solveCholesky(factor, x);
    expectAllClose(x, solve(symmetric, Reference.columnVector([...b])).to1DArray(), { absolute: 1e-10 });
    expect(math.cholesky({ ...a, data: a.data.map((value) => -value) })).toBeUndefined();
  });
});

it.each([
  [1, 1],
  [2, 2],
  [9, 3],
  [40, 60],
  [90, 20],
])('finds the eigensystem of order %i and rank %i', (order, rank) => {
  const a = gram(order, rank);
  const expected = new EigenvalueDecomposition(reference(a), { assumeSymmetric: true }).realEigenvalues;
  onBothBackends(() => {
    const { values, vectors } = math.symmetricEigen(a);
    expectAllClose(values, expected, { absolute: 1e-11 });
    const q = reference(vectors);
    expectAllClose(
      q
        .transpose()
        .mmul(Reference.diag([...values]))
        .mmul(q)
        .to1DArray(),
      a.data,
      { absolute: 1e-11 },
    );
    expectAllClose(q.mmul(q.transpose()).to1DArray(), math.identity(order).data, { absolute: 1e-13 });
  });
});

it('leaves a diagonal matrix as it is, and refuses one with NaN', () => {
  expect([
    ...math.symmetricEigen(
      math.toDoubleMatrix(
        [
          [3, 0],
          [0, -1],
        ],
        'A',
      ),
    ).values,
  ]).toEqual([-1, 3]);
  expect(() =>
    math.symmetricEigen(
      math.toDoubleMatrix(
        [
          [3, NaN],
          [NaN, 1],
        ],
        'A',
      ),
    ),
  ).toThrow(/missing/);
});

it('takes exp and log to the last places, over the whole range', () => {
  const x = Float64Array.from({ length: 20_001 }, (_, i) => (random.uniform() - 0.5) * (i % 2 ? 1416 : 2));
  const y = new Float64Array(x.length);
  math.expInto(x, y);
  expectAllClose(y, x.map(Math.exp), { relative: 4.5e-16 });
  const edges = Float64Array.of(...y, 0, -1, NaN, Infinity, 1, 5e-324);
  const expected = edges.map(Math.log);
  math.logInto(edges, edges);
  expectAllClose(edges, expected, { relative: 4.5e-16 });
  const extremes = Float64Array.of(-Infinity, -800, 800, Infinity, NaN);
  math.expInto(extremes, extremes);
  expect([...extremes]).toEqual([0, 0, Infinity, Infinity, NaN]);
});

describe('kernel memory', () => {
  it('keeps arrays valid as it grows, and zeroes what it hands out again', () => {
    const early = math.kernelVector(4).fill(2);
    math.withKernelScope(() => math.kernelVector(5e6).fill(1));
    expect(math.dot(early, early)).toBe(16);
    expect(math.withKernelScope(() => math.sum(math.kernelVector(5e6)))).toBe(0);
  });

  it('refuses a problem that is too large, with the size needed', () => {
    expect(() => math.kernelMatrix(40_000, 40_000)).toThrow(/needs at least 12.8 GB/);
  });
});
