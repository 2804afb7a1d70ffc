// exp and log of two doubles at a time, for any kernel to inline. Both are within two units in the last place.
import { addProduct } from './pairs';

// ln 2 in two parts, the first with enough trailing zeros that its product with an exponent is exact.
const LN2_HIGH: f64 = 0.6931471803691238;
const LN2_LOW: f64 = 1.9082149292705877e-10;
// Adding this leaves the nearest integer in the low bits of a double.
const ROUNDER: f64 = 6755399441055744.0;

function horner(sum: v128, x: v128, coefficient: f64): v128 {
  return addProduct(f64x2.splat(coefficient), sum, x);
}

/** Gives 0 below −708, where the result would soon be subnormal, and infinity above 709. */
export function expPair(x: v128): v128 {
  const rounded = horner(x, f64x2.splat(1.4426950408889634), ROUNDER);
  const k = f64x2.sub(rounded, f64x2.splat(ROUNDER));
  const r = addProduct(addProduct(x, k, f64x2.splat(-LN2_HIGH)), k, f64x2.splat(-LN2_LOW));
  // Taylor's series on |r| ≤ ln 2 / 2, as even and odd halves that run side by side.
  const r2 = f64x2.mul(r, r);
  let even = horner(f64x2.splat(1.0 / 479001600.0), r2, 1.0 / 3628800.0);
  let odd = horner(f64x2.splat(1.0 / 6227020800.0), r2, 1.0 / 39916800.0);
  even = horner(horner(horner(horner(even, r2, 1.0 / 40320.0), r2, 1.0 / 720.0), r2, 1.0 / 24.0), r2, 0.5);
  odd = horner(horner(horner(horner(odd, r2, 1.0 / 362880.0), r2, 1.0 / 5040.0), r2, 1.0 / 120.0), r2, 1.0 / 6.0);
  const series = f64x2.add(f64x2.splat(1), addProduct(r, r2, addProduct(even, r, odd)));
  const power = i64x2.shl(i64x2.add(rounded, i64x2.splat(1023)), 52);
  const value = v128.andnot(f64x2.mul(series, power), f64x2.lt(x, f64x2.splat(-708)));
  return v128.bitselect(f64x2.splat(Infinity), value, f64x2.gt(x, f64x2.splat(709)));
}

export function logPair(x: v128): v128 {
  const isTiny = f64x2.lt(x, f64x2.splat(1e-300));
  const normal = v128.bitselect(f64x2.mul(x, f64x2.splat(18446744073709551616.0)), x, isTiny);
  // x = 2^k · m with m in [√½, √2).
  const exponent = i64x2.shr_s(i64x2.sub(normal, f64x2.splat(0.7071067811865476)), 52);
  const m = i64x2.sub(normal, i64x2.shl(exponent, 52));
  const shifted = f64x2.sub(i64x2.add(exponent, f64x2.splat(ROUNDER)), f64x2.splat(ROUNDER));
  const k = f64x2.sub(shifted, v128.and(f64x2.splat(64), isTiny));
  // log m = 2 atanh s.
  const s = f64x2.div(f64x2.sub(m, f64x2.splat(1)), f64x2.add(m, f64x2.splat(1)));
  const s2 = f64x2.mul(s, s),
    s4 = f64x2.mul(s2, s2);
  const first = horner(
    horner(horner(horner(f64x2.splat(2.0 / 19), s4, 2.0 / 15), s4, 2.0 / 11), s4, 2.0 / 7),
    s4,
    2.0 / 3,
  );
  const second = horner(
    horner(horner(horner(f64x2.splat(2.0 / 21), s4, 2.0 / 17), s4, 2.0 / 13), s4, 2.0 / 9),
    s4,
    2.0 / 5,
  );
  const tail = f64x2.mul(f64x2.mul(s, s2), f64x2.add(first, f64x2.mul(s2, second)));
  const low = f64x2.add(f64x2.add(s, s), f64x2.add(tail, f64x2.mul(k, f64x2.splat(LN2_LOW))));
  const value = f64x2.add(f64x2.mul(k, f64x2.splat(LN2_HIGH)), low);
  const zero = f64x2.splat(0);
  const isOrdinary = v128.and(f64x2.gt(x, zero), f64x2.lt(x, f64x2.splat(Infinity)));
  // The square root is infinite at infinity, and NaN for NaN and below zero, just as the logarithm is.
  if (i64x2.all_true(isOrdinary)) return value;
  return v128.bitselect(value, v128.bitselect(f64x2.splat(-Infinity), f64x2.sqrt(x), f64x2.eq(x, zero)), isOrdinary);
}
