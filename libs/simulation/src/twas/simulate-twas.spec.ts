import { simulateTwas } from '..';

const ld = Array.from({ length: 40 }, (_, i) => Array.from({ length: 40 }, (_, j) => 0.7 ** Math.abs(i - j)));

it('finds a strong gene in the direction of its effect, and repeats for a seed', () => {
  const input = { ld, ncausal: 2, eqtlH2: 0.5, h2ge: 0.01, nqtl: 200, seed: 3 };
  const first = simulateTwas(input);
  const kept = structuredClone([...first.gwas.beta, ...first.eqtl.beta, ...first.weights]);
  expect(first.outcome.nCausal).toBe(2);
  expect(first.outcome.twasZ * Math.sign(first.outcome.alpha)).toBeGreaterThan(20);
  expect(simulateTwas({ ...input, seed: 4, eqtlLd: ld, testLd: ld }).outcome.twasZ).not.toBe(first.outcome.twasZ);
  expect([...first.gwas.beta, ...first.eqtl.beta, ...first.weights]).toEqual(kept);
  expect(simulateTwas(input)).toEqual(first);
});

it.each([
  [{ ld: [] }, 'ld is 0 × 0'],
  [{ testLd: [[1]] }, 'testLd is 1 × 1'],
  [{ ld: ld.with(3, ld[3].with(1, NaN)) }, 'holds NaN in row 4, column 2'],
  [{ h2ge: 1 }, 'below 1'],
  [{ linearModel: 'external' }, 'linearModel must be one of'],
  [{ ncausal: 41 }, 'more causal variants than there are'],
  [{ nqtl: 1e7 }, /needs at least 23.2 GB.*lower --nqtl/],
])('refuses bad input %#', (change, message) => {
  expect(() => simulateTwas({ ld, ...change })).toThrow(message);
});
