import { expectAllClose, onBothBackends } from '@locusmesh/testing';
import { type Matrix, Random, cholesky, dot, multiply, solveCholesky, sum } from '..';
import { blendedNormalTerms } from '../spectrum';
import { lowerGram, multiplyByLower } from '.';

const drawn = (rows: number, columns: number) => ({ rows, columns, data: new Random(rows).normals(rows * columns) });
const lowerOf = (a: Matrix, scale = 1) => ({
  ...a,
  data: a.data.map((value, at) => (at % a.columns <= at / a.columns ? scale * value : 0)),
});

it.each([
  [7, 12],
  [263, 1031],
])('agrees with the plain product at %i by %i', (rows, columns) =>
  onBothBackends(() => {
    const [lower, a] = [lowerOf(drawn(rows, rows)), drawn(rows, columns)];
    const close = (x: Matrix, y: Matrix) => expectAllClose(x.data, y.data, { absolute: 1e-12 });
    close(lowerOf(lowerGram(a, 'rows', 2)), lowerOf(multiply(a, a, { transposeB: true }), 2));
    close(lowerOf(lowerGram(a, 'columns')), lowerOf(multiply(a, a, { transposeA: true })));
    const expected = multiply(lower, a);
    multiplyByLower(lower, a);
    close(a, expected);
  }),
);

it("gives a large Gram matrix the normal density that Cholesky's factor does", () =>
  onBothBackends(() => {
    const [gram, z] = [lowerGram(drawn(140, 90), 'rows'), new Random(1).normals(140)];
    const factor = cholesky({
      ...gram,
      data: gram.data.map((value, at) => 0.7 * value + (at % 141 ? 0 : 0.3)),
    }) as Matrix;
    const solved = z.slice();
    solveCholesky(factor, solved);
    const { logDeterminant, quadratic } = blendedNormalTerms(gram, z)(0.3);
    const expected = [sum(z.map((_, i) => 2 * Math.log(factor.data[141 * i]))), dot(z, solved)];
    expectAllClose([logDeterminant, quadratic], expected, { relative: 1e-10 });
  }));
