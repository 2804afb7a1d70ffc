import { expPair, logPair } from './shared/elementary';

/** y = exp(x − shift). Returns the sum of y. */
export function expShifted(x: usize, shift: f64, y: usize, length: i32): f64 {
  const offset = f64x2.splat(shift);
  const end = x + ((<usize>length) << 3);
  let sums = f64x2.splat(0);
  for (; x + 16 <= end; x += 16, y += 16) {
    const pair = expPair(f64x2.sub(v128.load(x), offset));
    v128.store(y, pair);
    sums = f64x2.add(sums, pair);
  }
  let sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
  if (x < end) {
    const last = f64x2.extract_lane(expPair(f64x2.sub(v128.load64_splat(x), offset)), 0);
    store<f64>(y, last);
    sum += last;
  }
  return sum;
}

/** y = log x */
export function log(x: usize, y: usize, length: i32): void {
  const end = x + ((<usize>length) << 3);
  for (; x + 16 <= end; x += 16, y += 16) v128.store(y, logPair(v128.load(x)));
  if (x < end) store<f64>(y, f64x2.extract_lane(logPair(v128.load64_splat(x)), 0));
}
