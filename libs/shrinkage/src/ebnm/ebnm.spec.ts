import fc from 'fast-check';
import { Random, sum } from '@locusmesh/math';
import { expectAllClose } from '@locusmesh/testing';
import { ebnm } from './ebnm';
import { FAMILIES, type PriorFamily } from './families';

const simulate = (seed, n = 50) => new Random(seed).normals(n).map((z, i) => (i % 3 ? z : 3 + 2 * z));
const ALL = Object.keys(FAMILIES) as PriorFamily[];

describe('ebnm', () => {
  it.each(ALL.filter((name) => name !== 'deconvolver'))(
    'follows a change of units and of sign with %s',
    (priorFamily) => {
      const sign = FAMILIES[priorFamily].sign ? 1 : -1;
      const property = fc.property(fc.integer(), fc.integer({ min: -60, max: 60 }), (seed, power) => {
        const [x, unit] = [simulate(seed), 10 ** power];
        const fit = ebnm({ x, priorFamily, lfsr: true });
        const other = ebnm({ x: x.map((value) => sign * unit * value), s: unit, priorFamily, lfsr: true });
        expectAllClose(
          other.mean.map((value) => (sign * value) / unit),
          fit.mean,
          { absolute: 1e-4 },
        );
        expectAllClose(
          other.sd.map((value) => value / unit),
          fit.sd,
          { absolute: 1e-4 },
        );
        expectAllClose(other.lfsr, fit.lfsr, { absolute: 1e-4 });
      });
      fc.assert(property, { seed: 1, numRuns: 3 });
    },
  );

  it.each(ALL)('gives the same posteriors again from the saved prior of %s', (priorFamily) => {
    const x = simulate(1);
    const fit = ebnm({ x, priorFamily });
    expectAllClose(ebnm({ x, gInit: fit.fittedG, fixG: true }).mean, fit.mean, { absolute: 1e-12 });
    expect(fit.warnings).toEqual([]);
  });

  it.each(ALL.filter((name) => name !== 'deconvolver'))(
    'gives finite posteriors for degenerate data with %s',
    (priorFamily) => {
      for (const x of [[0], [0, 0, 0], [-3, -3], [0, 1e6]]) {
        const { mean, sd } = ebnm({ x, priorFamily });
        expect([...mean, ...sd].every(Number.isFinite)).toBe(true);
      }
    },
  );

  it('never finds a lower likelihood in a family that holds another', () => {
    const property = fc.property(fc.integer(), fc.double({ min: 0.2, max: 2, noNaN: true }), (seed, size) => {
      const x = simulate(seed).map((value) => value * size);
      const [atom, normal, mixed] = ['point_mass', 'normal', 'point_normal'].map(
        (priorFamily: PriorFamily) => ebnm({ x, priorFamily }).logLikelihood,
      );
      expect(normal).toBeGreaterThan(atom - 1e-9);
      expect(mixed).toBeGreaterThan(normal - 1e-6);
      expect(ebnm({ x, mode: 'estimate' }).logLikelihood).toBeGreaterThan(mixed - 1e-6);
    });
    fc.assert(property, { seed: 1, numRuns: 10 });
  });

  it('finds the closed form of a weak normal prior', () => {
    const { fittedG } = ebnm({ x: [1.02, -1.02], priorFamily: 'normal' });
    expect(fittedG).toMatchObject({ sd: [expect.closeTo(Math.sqrt(1.02 ** 2 - 1), 6)] });
  });

  it('draws from the posterior', () => {
    const { samples, mean, sd } = ebnm({ x: [2.5], priorFamily: 'point_laplace', scale: 2, nsim: 4000 });
    expect(Math.abs(sum(samples.data) / 4000 - mean[0])).toBeLessThan((4 * sd[0]) / Math.sqrt(4000));
  });
});
