import { Random, chiSquareLogSurvival, normalCdf, sum } from '..';
import { drawChiSquare, drawPositivePoisson, fillNormals } from '.';

/** How many standard errors the count of draws above a point is from its expectation. */
function excess(draws: Float64Array, point: number, share: number) {
  const count = draws.filter((draw) => draw > point).length;
  return Math.abs(count - share * draws.length) / Math.sqrt(draws.length * share * (1 - share));
}

it('draws normals, out to both tails', () => {
  const draws = new Float64Array(400_000);
  fillNormals(draws, new Random(1));
  for (const x of [-3.7, -2, -0.1, 0, 0.2, 1, 3, 3.7]) expect(excess(draws, x, normalCdf(-x))).toBeLessThan(4);
});

it.each([1, 2, 9, 100_000])('draws χ² on %d degrees of freedom', (degrees) => {
  const random = new Random(2);
  const draws = new Float64Array(5000).map(() => drawChiSquare(degrees, random));
  for (const x of [-0.5, 0, 2].map((step) => degrees + step * Math.sqrt(2 * degrees))) {
    expect(excess(draws, x, Math.exp(chiSquareLogSurvival(x, degrees)))).toBeLessThan(4);
  }
});

it.each([1e-12, 0.5, 3])('draws a Poisson number of mean %d that is never 0', (mean) => {
  const random = new Random(3);
  const draws = Array.from({ length: 20_000 }, () => drawPositivePoisson(mean, random));
  expect(draws).not.toContain(0);
  expect(sum(draws) / draws.length).toBeCloseTo(mean / -Math.expm1(-mean), 1);
});
