import { expectAllClose } from '@locusmesh/testing';
import { susieRss } from '..';

/** LD that decays along the locus, and the z-scores that the given effects lead one to expect. */
function locus(effects, variants = 40) {
  const ld = Array.from({ length: variants }, (_, i) =>
    Array.from({ length: variants }, (_, j) => 0.9 ** Math.abs(i - j)),
  );
  const z = ld.map((row) => Object.entries(effects).reduce((total, [j, size]) => total + size * row[j], 0));
  return { ld, z, n: 20_000 };
}

it('gives each planted effect a set of its own', () => {
  const fit = susieRss(locus({ 5: 9, 30: -8 }));
  expect(fit.sets.map(({ members }) => members).sort()).toEqual([[30], [5]]);
  expect([Math.sign(fit.coef[5]), Math.sign(fit.coef[30]), fit.converged]).toEqual([1, -1, true]);
});

it("gives Wakefield's posterior for one effect of fixed variance", () => {
  const { ld, z } = locus({ 5: 3 });
  const factors = z.map((score) => Math.exp((0.5 * score * score * 50) / 51));
  const total = factors.reduce((a, b) => a + b);
  const { pip } = susieRss({ z, ld, L: 1, estimatePriorVariance: false });
  expectAllClose(
    pip,
    factors.map((factor) => factor / total),
    { absolute: 1e-14 },
  );
});

it('gives the same PIPs when a variant is coded on its other allele', () => {
  const { ld, z, n } = locus({ 5: 5, 30: -5 });
  const sign = (j) => (j === 5 ? -1 : 1);
  const recoded = {
    z: z.map((score, j) => score * sign(j)),
    ld: ld.map((row, i) => row.map((r, j) => r * sign(i) * sign(j))),
    n,
  };
  expectAllClose(susieRss(recoded).pip, susieRss({ z, ld, n }).pip, { absolute: 1e-10 });
});

it('survives z-scores whose null density underflows', () => {
  expect(susieRss({ ...locus({ 5: 120 }), n: 1e7 }).pip[5]).toBe(1);
});

it('refuses LD of another size or with a gap, naming it', () => {
  const { ld, z, n } = locus({ 5: 9 });
  expect(() => susieRss({ z: z.slice(1), ld, n })).toThrow(/40 × 40, but there are 39/);
  expect(() => susieRss({ z, ld: ld.with(3, ld[3].with(1, NaN)), n })).toThrow(/row 4, column 2/);
});

it('refuses what a caller from R may give: LD called R, and percentages', () => {
  const { ld, z, n } = locus({ 5: 9 });
  expect(() => susieRss({ z, R: ld, n })).toThrow('The LD matrix is missing.');
  expect(() => susieRss({ z, ld, n, coverage: 95 })).toThrow('at most 1, not 95');
  expect(() => susieRss({ z, ld, n, minAbsCorr: 50 })).toThrow('from 0 to 1, not 50');
});
