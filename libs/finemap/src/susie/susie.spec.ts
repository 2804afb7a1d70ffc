import fc from 'fast-check';
import { Random, cholesky, solveCholesky, toDoubleMatrix } from '@locusmesh/math';
import { centred, expectAllClose, innerProduct, simulateLocus } from '@locusmesh/testing';
import { predictSusie, susie, susieRss, susieSs, trendfilter } from '..';

const EFFECTS = { 5: 0.6, 22: -0.5 };
const CLOSE = { absolute: 1e-6 };
const byPerson = (columns) => columns[0].map((_, i) => columns.map((column) => column[i]));
const fitOf = (genotypes, y, options = {}) => susie({ X: byPerson(genotypes), y, ...options });

function forSomeLoci(check) {
  const property = fc.property(fc.nat(), (seed) =>
    check(simulateLocus(new Random(seed, 'locus'), EFFECTS, 30, 203), new Random(seed)),
  );
  fc.assert(property, { seed: 1, numRuns: 8 });
}

it('gives the same PIPs when the variants are reordered', () =>
  forSomeLoci(({ genotypes, y, z, ld, n }, random) => {
    const order = random.sample(z.length, z.length);
    const shuffled = (values) => order.map((j) => values[j]);
    expectAllClose(fitOf(shuffled(genotypes), y).pip, shuffled(fitOf(genotypes, y).pip), CLOSE);
    const fit = susieRss({ z: shuffled(z), ld: shuffled(ld).map(shuffled), n });
    expectAllClose(fit.pip, shuffled(susieRss({ z, ld, n }).pip), CLOSE);
  }));

it('gives the same PIPs and opposite effects when alleles are recoded', () =>
  forSomeLoci(({ genotypes, y, z, ld, n }, random) => {
    const signs = z.map(() => 2 * random.integer(2) - 1);
    const signed = (values) => values.map((value, j) => value * signs[j]);
    const recoded = genotypes.map((column, j) => column.map((copies) => 1 + signs[j] * (copies - 1)));
    const [before, after] = [fitOf(genotypes, y), fitOf(recoded, y)];
    expectAllClose([...after.pip, ...after.coef], [...before.pip, ...signed(before.coef)], CLOSE);
    const recodedLd = ld.map((row, i) => signed(row).map((r) => r * signs[i]));
    expectAllClose(susieRss({ z: signed(z), ld: recodedLd, n }).pip, susieRss({ z, ld, n }).pip, CLOSE);
  }));

it('gives the same PIPs when the trait is shifted and rescaled', () =>
  forSomeLoci(({ genotypes, y }, random) => {
    const scale = 10 ** (8 * random.uniform() - 2);
    expectAllClose(
      fitOf(
        genotypes,
        y.map((value) => scale * (value + 7)),
      ).pip,
      fitOf(genotypes, y).pip,
      CLOSE,
    );
  }));

it('gives one fit from packed genotypes, from any numbers, and from their sufficient statistics', () =>
  forSomeLoci(({ genotypes, y, n }) => {
    const [columns, trait] = [genotypes.map(centred), centred(y)];
    const fromStatistics = susieSs({
      xtx: columns.map((a) => columns.map((b) => innerProduct(a, b))),
      xty: columns.map((column) => innerProduct(column, trait)),
      yty: innerProduct(trait, trait),
      n,
      xColmeans: genotypes.map((column, j) => column[0] - columns[j][0]),
      yMean: y[0] - trait[0],
    });
    const numbers = ({ pip, coef, elbo, residualVariance }) => [...pip, ...coef, elbo, residualVariance];
    const fit = fitOf(genotypes, y);
    expectAllClose([...numbers(fit), fit.intercept], [...numbers(fromStatistics), fromStatistics.intercept], CLOSE);
    expectAllClose(numbers(fitOf(columns, y)), numbers(fit), CLOSE);
    expectAllClose(predictSusie(fit, byPerson(genotypes)), fit.fitted, CLOSE);
  }));

it('fits with covariates as it fits their residuals', () => {
  const { genotypes, y } = simulateLocus(new Random(3, 'locus'), EFFECTS);
  const random = new Random(3);
  const covariates = [genotypes[12].map((copies) => copies + random.normal()), y.map(() => random.integer(2))];
  const basis = covariates.map(centred);
  const factor = cholesky(
    toDoubleMatrix(
      basis.map((a) => basis.map((b) => innerProduct(a, b))),
      'Gram',
    ),
  );
  const residualOf = (values) => {
    const slopes = Float64Array.from(basis, (column) => innerProduct(column, values));
    solveCholesky(factor, slopes);
    return values.map((value, i) => value - slopes[0] * basis[0][i] - slopes[1] * basis[1][i]);
  };
  const trait = y.map((value, i) => value + 3 * covariates[0][i]);
  const fit = fitOf(genotypes, trait, { covariates: byPerson([...covariates, covariates[1]]) });
  const expected = fitOf(genotypes.map(residualOf), residualOf(trait));
  expectAllClose([...fit.pip, ...fit.coef], [...expected.pip, ...expected.coef], CLOSE);
  expect(fit.warnings).toEqual([expect.stringMatching(/Covariate 3 .* left out/)]);
});

it.each([0, 1])('filters a trend of order %i with a gap as SuSiE does on the explicit basis', (order) => {
  const random = new Random(4);
  const y = Array.from({ length: 60 }, (_, i) => (i === 9 ? NaN : 3 * Number(i > 29) + random.normal()));
  const X = y.map((_, i) => y.map((_, j) => (i > j ? 0 : order ? j - i + 1 : -1)));
  const options = { y, L: 2, naRm: true, standardize: false, maxIter: 5 };
  expectAllClose(trendfilter({ ...options, order, useMad: false }).pip, susie({ ...options, X }).pip, CLOSE);
});

it("leaves the caller's arrays as they were", () => {
  const { z, ld, n } = simulateLocus(new Random(5, 'locus'), EFFECTS);
  const input = { z: Float64Array.from(z).with(2, NaN), ld: toDoubleMatrix(ld.with(0, ld[0].with(1, 0.5)), 'LD'), n };
  const [scores, entries] = [input.z.slice(), input.ld.data.slice()];
  expect(susieRss({ ...input, L: 1 }).warnings.join()).toMatch(/not symmetric.*missing/);
  expect([input.z, input.ld.data]).toEqual([scores, entries]);
});

it.each([1, 2, 3, 4])('refuses r² for r in a locus that has unlinked variants (seed %i)', (seed) => {
  const { z, ld, n } = simulateLocus(new Random(seed, 'locus'), EFFECTS, 80);
  expect(() => susieRss({ z, ld: ld.map((row) => row.map((r) => r * r)), n })).toThrow(/seems to hold r²/);
});

it('says why a set was dropped', () => {
  const fit = susieRss({
    z: [6, 6],
    ld: [
      [1, 0.4],
      [0.4, 1],
    ],
    n: 1000,
    L: 1,
  });
  expect(fit.droppedSets).toEqual([
    { effect: 0, reason: 'impure', size: 2, lead: 0, weakPair: { variants: [0, 1], absCorr: 0.4 } },
  ]);
});
