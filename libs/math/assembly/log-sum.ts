import { expPair } from './shared/elementary';

/** A term this far under the largest cannot change the sum's last bit, even among a million. */
const NEGLIGIBLE: f64 = -52;

function termsAt(base: usize, x: usize, slope: v128, at: usize): v128 {
  return f64x2.add(v128.load(base + at), f64x2.mul(slope, v128.load(x + at)));
}

/** The largest of base + slope · x. The length is even. */
export function largestAffine(base: usize, x: usize, slope: f64, length: i32): f64 {
  const slopes = f64x2.splat(slope);
  let largest = f64x2.splat(-Infinity);
  for (let at: usize = 0; at < (<usize>length) << 3; at += 16)
    largest = f64x2.pmax(largest, termsAt(base, x, slopes, at));
  return max(f64x2.extract_lane(largest, 0), f64x2.extract_lane(largest, 1));
}

/** Σ exp(base + slope · x − largest). The length is even. */
export function sumExpAffine(base: usize, x: usize, slope: f64, largest: f64, length: i32): f64 {
  const slopes = f64x2.splat(slope),
    shift = f64x2.splat(largest);
  let sums = f64x2.splat(0);
  for (let at: usize = 0; at < (<usize>length) << 3; at += 16) {
    const terms = f64x2.sub(termsAt(base, x, slopes, at), shift);
    if (v128.any_true(f64x2.gt(terms, f64x2.splat(NEGLIGIBLE)))) sums = f64x2.add(sums, expPair(terms));
  }
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}
