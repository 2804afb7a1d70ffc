import { millsRatio } from '../normal';

/** With these, the series is as accurate as a double allows, from 0 to ∞ (Shepherd and Laframboise 1981). */
const [POLE, TERMS] = [5.3, 24];

/** Interpolates (x + pole) · Mills' ratio at Chebyshev's points in t = (x − pole) / (x + pole). */
function chebyshevCoefficients(): number[] {
  const angles = Array.from({ length: TERMS }, (_, j) => (Math.PI * (j + 0.5)) / TERMS);
  const values = angles.map((angle) => {
    const x = POLE / Math.tan(angle / 2) ** 2;
    return (x + POLE) * millsRatio(x);
  });
  // Whole turns are taken off in integers, where that is exact.
  const wave = (k: number, j: number): number => Math.cos((Math.PI * ((k * (2 * j + 1)) % (4 * TERMS))) / (2 * TERMS));
  return values.map(
    (_, k) => (values.reduce((total, value, j) => total + value * wave(k, j), 0) * (k ? 2 : 1)) / TERMS,
  );
}

function powerSeries(): Float64Array {
  const series = new Float64Array(TERMS);
  let [before, polynomial] = [[0, 1], [1]];
  for (const coefficient of chebyshevCoefficients()) {
    for (const [power, value] of polynomial.entries()) series[power] += coefficient * value;
    const next = [0, ...polynomial].map((value, power) => 2 * value - (before[power] ?? 0));
    [before, polynomial] = [polynomial, next];
  }
  return series;
}

let made: Float64Array | undefined;

/** Mills' ratio in a form without branches or tables, for kernels: the pole, then the coefficients of the powers of t. */
export const millsSeries = (): Float64Array => (made ??= Float64Array.of(POLE, ...powerSeries()));
