/** Estimates x with standard errors s, all finite and s positive. Without `weights` each counts once. */
export interface Observations {
  x: Float64Array;
  s: Float64Array;
  weights?: Float64Array;
  /** Set where it is already known that every s is the same. */
  hasOneError?: true;
}

export function rangeOf(values: Float64Array): [least: number, most: number] {
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < least) least = values[i];
    if (values[i] > most) most = values[i];
  }
  return [least, most];
}

export function hasEqualErrors({ s, hasOneError }: Observations): boolean {
  if (hasOneError) return true;
  for (let i = 1; i < s.length; i++) if (s[i] !== s[0]) return false;
  return true;
}

export const asDoubles = (values: ArrayLike<number>): Float64Array =>
  values instanceof Float64Array ? values : Float64Array.from(values);

/** A value for each of n rows, from a list or from one number for all. */
export const perRow = (values: ArrayLike<number> | number, n: number): Float64Array =>
  typeof values === 'number' ? new Float64Array(n).fill(values) : asDoubles(values);

/** Squares of numbers beyond this, or of their ratios, would overflow. */
const LARGEST_SIZE = 1e150;

export function isWithinReach(x: number, s: number): boolean {
  return s < LARGEST_SIZE && s * LARGEST_SIZE > 1 && Math.abs(x) < LARGEST_SIZE * Math.min(1, s);
}
