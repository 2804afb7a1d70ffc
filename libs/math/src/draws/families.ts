import type { Random } from '../random';

/** A gamma variable of unit scale, by Marsaglia and Tsang's (2000) method. */
export function drawGamma(shape: number, random: Random): number {
  if (shape < 1) return drawGamma(shape + 1, random) * random.uniform() ** (1 / shape);
  const centre = shape - 1 / 3;
  for (;;) {
    const x = random.normal();
    const cube = (1 + x / Math.sqrt(9 * centre)) ** 3;
    if (cube > 0 && Math.log(random.uniform()) < (x * x) / 2 + centre * (1 - cube + Math.log(cube)))
      return centre * cube;
  }
}

export const drawChiSquare = (degrees: number, random: Random): number => 2 * drawGamma(degrees / 2, random);

/** A Poisson variable, given that it is not 0. It counts arrivals, the first of which is made to come in time. */
export function drawPositivePoisson(mean: number, random: Random): number {
  let count = 0;
  for (let time = -Math.log1p(random.uniform() * Math.expm1(-mean)); count === 0 || time < mean; count++) {
    time -= Math.log(random.uniform());
  }
  return count;
}
