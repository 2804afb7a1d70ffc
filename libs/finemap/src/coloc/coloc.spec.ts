import { Random } from '@locusmesh/math';
import { expectAllClose, simulateLocus } from '@locusmesh/testing';
import { colocAbf, colocSignals, colocSusie } from '..';

it('weighs the five hypotheses as by hand, matching variants by name', () => {
  const signals1 = { ids: ['a', 'b'], lbf: [[Math.log(10), Math.log(2)]] };
  const signals2 = { ids: ['b', 'a'], lbf: [[Math.log(3), Math.log(5)]] };
  const [pair] = colocSignals({ signals1, signals2, p1: 0.1, p2: 0.01, p12: 0.001 }).pairs;
  const masses = [1, 0.1 * 12, 0.01 * 8, 0.001 * (30 + 10), 0.001 * (50 + 6)];
  const total = masses.reduce((a, b) => a + b);
  expectAllClose([...pair.posteriors, ...pair.ppH4], [...masses.map((mass) => mass / total), 50 / 56, 6 / 56], {
    absolute: 1e-14,
  });
});

const rowsOf = (z) =>
  z.map((beta, j) => ({ id: `v${j}`, effectAllele: 'A', otherAllele: 'G', beta: beta / 20, se: 1 / 20 }));

it('stays finite where Bayes factors overflow', () => {
  const dataset = { rows: rowsOf([60, 1]), sdY: 1 };
  expectAllClose(colocAbf({ dataset1: dataset, dataset2: dataset }).pairs[0].posteriors, [0, 0, 0, 0, 1], {
    absolute: 1e-12,
  });
});

it("pairs the shared signal, whichever allele and strand the second trait's rows count", () => {
  const [first, second] = [{ 5: 0.6, 22: 0.6 }, { 22: -0.6 }].map((effects) =>
    simulateLocus(new Random(1, 'locus'), effects, 30, 800),
  );
  const recode = (row, j) => (j % 2 ? row : { ...row, effectAllele: 'c', otherAllele: 't', beta: -row.beta });
  const [plain, recoded] = [rowsOf(second.z), rowsOf(second.z).map(recode).reverse()].map((rows) =>
    colocSusie({
      dataset1: { rows: rowsOf(first.z), n: 800 },
      dataset2: { rows, n: 800 },
      ld: first.ld,
      ldVariants: first.z.map((_, j) => ({ id: `v${j}` })),
    }),
  );
  const verdicts = plain.pairs.map(({ hit1, hit2, posteriors }) => [
    hit1,
    hit2,
    posteriors.findIndex((share) => share > 0.9),
  ]);
  expect(verdicts.sort()).toEqual([
    ['v22', 'v22', 4],
    ['v5', 'v22', 3],
  ]);
  expectAllClose(
    recoded.pairs.flatMap((pair) => pair.posteriors),
    plain.pairs.flatMap((pair) => pair.posteriors),
    { absolute: 1e-6 },
  );
});

it('doubts an A/T variant only where another variant is on the other strand', () => {
  const [plain, last] = rowsOf([5, 1]);
  const palindromic = { ...last, otherAllele: 'T' };
  const warningsFor = (row) =>
    colocAbf({ dataset1: { rows: [plain, palindromic], sdY: 1 }, dataset2: { rows: [row, palindromic], sdY: 1 } })
      .warnings;
  expect(warningsFor({ ...plain, effectAllele: 'T', otherAllele: 'C' })).toEqual([
    expect.stringContaining('Trait 2: found 1 variant on the other strand, yet took 1 A/T or C/G variant'),
  ]);
  expect(warningsFor(plain)).toEqual([]);
});
