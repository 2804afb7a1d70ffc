import { Random } from '@locusmesh/math';
import { expectAllClose, onBothBackends } from '@locusmesh/testing';
import fc from 'fast-check';
import { Genotypes } from '../genotypes';
import { LdScorer, clump, correlate, haplotypeR2, hardyWeinbergP, restrictToPairs } from './index';

const { isNaN } = Number;

function genotypesOf(dosages) {
  const genotypes = new Genotypes(dosages.length);
  genotypes.dosages.set(dosages);
  genotypes.adoptDosages();
  return genotypes;
}

function draw(seed, variants, samples, missing, fractional = false) {
  const random = new Random(seed);
  return Array.from({ length: variants }, () => {
    const frequency = random.uniform();
    const allele = () => (fractional ? random.uniform() : +(random.uniform() < frequency));
    return Array.from({ length: samples }, () => (random.uniform() < missing ? NaN : allele() + allele()));
  });
}

const meanOf = (x) => x.reduce((a, b) => a + b, 0) / x.length;

function pearson(x, y) {
  const [mx, my] = [meanOf(x), meanOf(y)];
  let [xy, xx, yy] = [0, 0, 0];
  for (let i = 0; i < x.length; i++) {
    xy += (x[i] - mx) * (y[i] - my);
    xx += (x[i] - mx) ** 2;
    yy += (y[i] - my) ** 2;
  }
  return xx > 1e-12 && yy > 1e-12 ? xy / (xx * yy) ** 0.5 : NaN;
}

function byMeanRule(rows) {
  const filled = rows.map((row) => {
    const mean = meanOf(row.filter((value) => !isNaN(value)));
    return row.map((value) => (isNaN(value) ? mean : value));
  });
  return filled.flatMap((x) => filled.map((y) => pearson(x, y) || 0));
}

function correlations(rows) {
  const r = new Float64Array(rows.length ** 2).fill(7);
  correlate(rows.map(genotypesOf), r);
  return r;
}

it('gives Pearson’s r by the mean rule, whatever the shape', () => {
  const sizes = [fc.integer({ min: 1, max: 140 }), fc.integer({ min: 2, max: 130 })];
  const property = fc.property(fc.nat(), ...sizes, fc.constantFrom(0, 0.02, 0.6), (...shape) => {
    const rows = draw(...shape);
    expectAllClose(correlations(rows), byMeanRule(rows), { absolute: 1e-12 });
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

it('keeps its sums from overflowing in a large sample', () => {
  const rows = [...draw(2, 2, 70_000, 0.1), Array.from({ length: 70_000 }, (_, i) => (i < 34_000 ? 2 : 0))];
  expectAllClose(correlations([...rows, rows[2]]), byMeanRule([...rows, rows[2]]), { absolute: 1e-10 });
});

it('does the same for dosages, across tiles', () => {
  const rows = draw(3, 270, 12, 0.05, true);
  const expected = byMeanRule(rows);
  onBothBackends(() => expectAllClose(correlations(rows), expected, { absolute: 1e-12 }));
});

it.each([false, true])('restricts r to the samples called at both (dosages: %s)', (fractional) => {
  const rows = draw(4, 60, 14, 0.3, fractional).filter((row) => genotypesOf(row).moments().squares > 0);
  const r = correlations(rows);
  restrictToPairs(rows.map(genotypesOf), r);
  const shared = (x, y) => x.filter((value, i) => !isNaN(value) && !isNaN(y[i]));
  const expected = rows.flatMap((x) => rows.map((y) => pearson(shared(x, y), shared(y, x))));
  expectAllClose(r, expected, { absolute: 1e-9 });
});

it('sums LD scores over the exact window', () => {
  const rows = draw(5, 600, 10, 0, true);
  const r = correlations(rows);
  const term = (value) => value ** 2 - (1 - value ** 2) / 8;
  const near = (i, j) => (i - j) ** 2 <= 300 ** 2;
  const expected = rows.map((_, i) => rows.reduce((sum, _, j) => sum + (near(i, j) ? term(r[i * 600 + j]) : 0), 0));
  const scores = [];
  const scorer = new LdScorer(10, 300, (_, score) => scores.push(score));
  rows.forEach((row, i) => scorer.add(i, i, genotypesOf(row)));
  scorer.endChromosome();
  expectAllClose(scores, expected, { absolute: 1e-10 });
});

it('tests Hardy-Weinberg proportions exactly', () => {
  // Four copies among four people: 0, 2 and 4 heterozygotes have weights 6, 48 and 16.
  const counts = [2, 1, 0].map((two) => ({ none: two, one: 4 - 2 * two, two }));
  expectAllClose(counts.map(hardyWeinbergP), [6 / 70, 1, 22 / 70], { relative: 1e-12 });
});

it('estimates r² from haplotypes, not from counts', () => {
  // The double heterozygote is in coupling, which gives haplotypes 11 × 3, 10 × 1 and 00 × 4.
  const r2 = haplotypeR2(genotypesOf([2, 1, 1, 0, NaN]), genotypesOf([2, 1, 0, 0, 1]));
  expect(r2).toBeCloseTo(0.6, 10);
});

it('lets a member join two clumps only on request', () => {
  const genotypes = genotypesOf([0, 1, 2, 2]);
  const variants = [9, 1, 8].map((negLog10P, i) => ({ pos: 100 * i, negLog10P, genotypes }));
  const members = (allowOverlap) =>
    clump(variants, { leastNegLog10P: 4, r2: 1, distance: 200, allowOverlap }).map((one) => [
      one.index,
      ...one.members,
    ]);
  expect(members(false)).toEqual([[0, 1], [2]]);
  expect(members(true).map(String)).toEqual(['0,1', '2,1']);
});
