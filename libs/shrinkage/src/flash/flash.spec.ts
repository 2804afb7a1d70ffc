import fc from 'fast-check';
import { Random, toMatrix, transpose } from '@locusmesh/math';
import { expectAllClose, onBothBackends } from '@locusmesh/testing';
import { flash, flashBackfit } from './flash';

const { log, PI } = Math;

function simulate(seed, missing = 0) {
  const random = new Random(seed);
  const factors = [0, 1].map(() => random.normals(14));
  return Array.from({ length: 40 }, () => {
    const loadings = factors.map(() => (random.uniform() < 0.6 ? 3 * random.normal() : 0));
    return Array.from(factors[0], (first, j) =>
      random.uniform() < missing ? NaN : loadings[0] * first + loadings[1] * factors[1][j] + random.normal(),
    );
  });
}

/** The evidence lower bound, entry by entry. */
function plainObjective(data, { l, f, rowSd, columnSd }, s = undefined) {
  let objective = [...l, ...f].reduce((total, { kl }) => total + kl, 0);
  for (const [i, row] of data.entries()) {
    for (const [j, value] of row.entries()) {
      if (Number.isNaN(value)) continue;
      const means = l.map(({ mean }, k) => mean[i] * f[k].mean[j]);
      const variance = l.reduce(
        (total, side, k) => total + side.secondMoment[i] * f[k].secondMoment[j] - means[k] ** 2,
        0,
      );
      const residual = means.reduce((rest, mean) => rest - mean, value);
      const sd = s?.[i][j] ?? (rowSd?.[i] ?? 1) * (columnSd?.[j] ?? 1);
      objective -= 0.5 * (log(2 * PI * sd * sd) + (residual ** 2 + variance) / sd ** 2);
    }
  }
  return objective;
}

describe('flash', () => {
  it.each(['by_column', 'by_row', 'constant', 'zero', 'kronecker'] as const)(
    'never lowers its objective with %s, and reports it truly',
    (varType) => {
      const property = fc.property(fc.integer(), fc.constantFrom(0, 0.1), (seed, missing) => {
        const data = simulate(seed, missing);
        const s = varType === 'zero' ? data.map((row, i) => row.map((_, j) => 1 + ((i + j) % 3) / 10)) : undefined;
        let fit = flash({ data, s, varType, kmax: 2 });
        for (let sweep = 0; sweep < 3; sweep++) {
          const next = flashBackfit({ data, s, varType, fInit: fit, maxiter: 1 });
          expect(next.objective).toBeGreaterThan(fit.objective - 1e-6);
          fit = next;
        }
        expect(fit.objective).toBeCloseTo(plainObjective(data, fit, s), 6);
      });
      fc.assert(property, { seed: 1, numRuns: 3 });
    },
  );

  it('follows a change of units and of sign', () => {
    const property = fc.property(fc.integer(), fc.integer({ min: -30, max: 30 }), (seed, power) => {
      const [data, unit] = [simulate(seed, 0.05), -(10 ** power)];
      const fit = flash({ data, backfit: true });
      const other = flash({ data: data.map((row) => row.map((value) => value * unit)), backfit: true });
      expectAllClose(
        other.fitted.data.map((value) => value / unit),
        fit.fitted.data,
        { absolute: 1e-3 },
      );
      expectAllClose(other.pve, fit.pve, { absolute: 1e-4 });
    });
    fc.assert(property, { seed: 1, numRuns: 4 });
  });

  it('fits a wide matrix by row as it fits the tall one by column', () => {
    onBothBackends(() => {
      const data = toMatrix(simulate(3), 'Y');
      const tall = flash({ data, kmax: 1, tol: 1e-8 });
      const wide = flash({ data: transpose(data), varType: 'by_row', kmax: 1, tol: 1e-8 });
      expectAllClose(transpose(wide.fitted).data, tall.fitted.data, { absolute: 1e-2 });
    });
  });

  it('keeps to the signs of one-signed priors', () => {
    const random = new Random(4);
    const isInBlock = (i, j) => (i < 15 && j < 6) || (i >= 25 && j >= 8);
    const data = Array.from({ length: 40 }, (_, i) =>
      random.normals(14).map((z, j) => z - 5 * Number(isInBlock(i, j))),
    );
    const { l, f, nfactors } = flash({ data, ebnmFnL: 'point_exponential', ebnmFnF: 'unimodal_nonpositive', kmax: 2 });
    expect(nfactors).toBe(2);
    expect(l.every(({ mean }) => mean.every((value) => value >= 0))).toBe(true);
    expect(f.every(({ mean }) => mean.every((value) => value <= 0))).toBe(true);
  });

  it.each([
    'normal',
    'point_laplace',
    'generalized_binary',
    'normal_scale_mixture',
    'unimodal',
    'npmle',
    'horseshoe',
  ] as const)('finds a block with %s loadings', (ebnmFnL) => {
    const random = new Random(6);
    const signal = (i, j) => 5 * Number(i < 12 && j < 6);
    const data = Array.from({ length: 40 }, (_, i) => random.normals(14).map((z, j) => z + signal(i, j)));
    const { fitted } = flash({ data, ebnmFnL, kmax: 1, varType: 'constant' });
    expectAllClose(
      fitted.data,
      data.flatMap((row, i) => Array.from(row, (_, j) => signal(i, j))),
      { absolute: 2 },
    );
  });

  it('warns of a column of zeros, and finds nothing in a matrix of them', () => {
    const fit = flash({ data: simulate(5).map((row) => [0, ...row]), columnNames: ['blank'] });
    expect(fit.nfactors).toBe(2);
    expect(fit.warnings.join()).toContain('blank');
    expect(
      flash({
        data: [
          [0, 0],
          [0, 0],
        ],
      }).nfactors,
    ).toBe(0);
  });
});
