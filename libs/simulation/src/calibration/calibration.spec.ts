import { expectAllClose } from '@locusmesh/testing';
import { poolTallies } from '.';

const pooled = (hits: number[]) =>
  poolTallies(hits.map((count) => ({ method: 'a', ld: '', measure: 'b', trials: 10, hits: count, claimed: 9 })))[0];

it("gives Wilson's interval where replicates agree", () => {
  const { nominal, observed, lower, upper, n } = pooled([8, 8]);
  // R: prop.test(16, 20, correct = FALSE)
  expectAllClose([nominal, observed, lower, upper, n], [0.9, 0.8, 0.584, 0.9193, 20], { absolute: 1e-4 });
});

it('widens it where the trials of a replicate stand or fall together', () => {
  const [together, apart] = [pooled([10, 10, 10, 10, 0]), pooled([8, 8, 8, 8, 8])];
  expect(together.observed).toBe(apart.observed);
  expect(together.upper - together.lower).toBeGreaterThan(2.5 * (apart.upper - apart.lower));
});
