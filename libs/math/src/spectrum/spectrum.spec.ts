import fc from 'fast-check';
import { expectAllClose } from '@locusmesh/testing';
import { blendedNormalTerms, inverseDiagonal, isAboveEigenvalue, leastEigenvalue } from '.';
import { Random, cholesky, dot, multiply, rowOf, sum, symmetricEigen } from '..';

it('agrees with the eigendecomposition, on singular and indefinite matrices too', () => {
  const property = fc.property(fc.integer({ min: 1, max: 90 }), fc.integer({ min: 1, max: 120 }), (order, rank) => {
    const random = new Random(order, rank);
    const root = { rows: order, columns: rank, data: random.normals(order * rank).map((x) => x / Math.sqrt(rank)) };
    const [a, z, s] = [multiply(root, root, { transposeB: true }), random.normals(order), random.uniform()];
    const { values, vectors } = symmetricEigen(a);
    const variances = values.map((value) => (1 - s) * value + s);
    const { logDeterminant, quadratic } = blendedNormalTerms(a, z)(s);
    const expected = [sum(variances.map(Math.log)), sum(variances.map((v, k) => dot(rowOf(vectors, k), z) ** 2 / v))];
    expectAllClose([logDeterminant, quadratic], expected, { absolute: 1e-8 });

    const shifted = (by) => ({ ...a, data: a.data.map((value, i) => value + (i % (order + 1) ? 0 : by)) });
    const inverse = z.map((_, j) => sum(values.map((value, k) => vectors.data[k * order + j] ** 2 / (value + 1))));
    expectAllClose(inverseDiagonal(cholesky(shifted(1))), inverse, { absolute: 1e-10 });
    expectAllClose([leastEigenvalue(shifted(-0.01))], [values[0] - 0.01], { absolute: 1e-5 });
    expect([-1e-6, 1e-6].map((gap) => isAboveEigenvalue(a, values[0] + gap))).toEqual([true, false]);
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});
