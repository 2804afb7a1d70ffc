import fc from 'fast-check';
import { Random, sum, toMatrix, zeros } from '@locusmesh/math';
import { expectAllClose } from '@locusmesh/testing';
import { fitMixtureWeights } from './mixture-weights';

const { exp } = Math;
const fitRows = (rows, options = {}) => fitMixtureWeights(toMatrix(rows, 'L'), options);

describe('fitMixtureWeights', () => {
  it('gives the shares of rows that each belong to one component, counting weights and the prior', () => {
    const rows = [
      [1, 0, 0],
      [0, 1, 0],
      [0, 1, 0],
      [0, 0, 1],
    ];
    const fit = fitRows(rows, { rowWeights: [1, 2, 3, 0], prior: [5, 1, 1] });
    expectAllClose(fit.weights, [0.5, 0.5, 0], { absolute: 1e-9 });
    expect(fit.logLikelihood).toBeCloseTo(6 * Math.log(0.5), 8);
    expect(fit.penalty).toBeCloseTo(4 * Math.log(0.5), 8);
  });

  it('leaves a start that gives a row no probability', () => {
    expectAllClose(
      fitRows(
        [
          [1, 0],
          [0, 1],
        ],
        { start: [1, 0] },
      ).weights,
      [0.5, 0.5],
      { absolute: 1e-9 },
    );
  });

  it('refuses a row that no component explains', () => {
    expect(() =>
      fitRows([
        [1, 0],
        [0, 0],
      ]),
    ).toThrow('Row 2');
  });

  it('meets the conditions for a maximum on fine grids with outliers, in either precision', () => {
    const sizes = [fc.integer(), fc.integer({ min: 1, max: 300 }), fc.integer({ min: 1, max: 150 })] as const;
    const property = fc.property(...sizes, fc.boolean(), (seed, n, components, isSingle) => {
      const random = new Random(seed);
      const x = random.normals(n).map((z) => z * (random.uniform() < 0.1 ? 20 : 1));
      const doubles = zeros(n, components).data.map((_, at) => {
        const sd = 100 / 1.04 ** (at % components);
        return exp(-0.5 * (x[(at / components) | 0] / sd) ** 2) / sd;
      });
      const data = isSingle ? Float32Array.from(doubles) : doubles;
      const { weights, converged } = fitMixtureWeights({ rows: n, columns: components, data });
      const densities = x.map((_, i) => sum(weights.map((weight, k) => weight * data[i * components + k])));
      const slopes = weights.map((_, k) => sum(densities.map((density, i) => data[i * components + k] / density)) / n);
      expect(converged).toBe(true);
      expect(sum(weights)).toBeCloseTo(1, 10);
      expect(Math.min(...weights)).toBeGreaterThanOrEqual(0);
      expect(Math.max(...slopes)).toBeLessThan(1 + 1e-8);
    });
    fc.assert(property, { seed: 1, numRuns: 25 });
  });
});
