// Fields and numbers of text tables. Lengths and signs vary at random, so these avoid branching on them.
// They work in a memory of their own (src/text), and may read or write up to 64 bytes past their text.

/** The middle of a table of 10⁻³⁰⁸ to 10³⁰⁸, which starts the memory. */
const ONE_AT: usize = 8 * 308;

function powerOfTen(power: i32): f64 {
  return load<f64>(ONE_AT + (power << 3));
}

function iota(): v128 {
  return i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
}

/** A bit for each of 16 bytes that is a blank, a control character, a quote or the separator. */
function marksOf(at: usize, separator: v128): u64 {
  const bytes = v128.load(at);
  const isMark = v128.or(i8x16.eq(bytes, separator), i8x16.eq(bytes, i8x16.splat(34)));
  return <u64>i8x16.bitmask(v128.or(isMark, i8x16.le_u(bytes, i8x16.splat(32))));
}

/**
 * Splits the line at `text + at` at either separator, and returns the count of its fields. Returns 0 for a line that
 * needs more care: one with a quote or a further blank, too many fields or, unless `mayBeEmpty`, an empty one.
 */
export function splitLine(
  text: usize,
  at: i32,
  separator: i32,
  otherSeparator: i32,
  mayBeEmpty: i32,
  starts: usize,
  ends: usize,
  mostFields: i32,
): i32 {
  const separators = i8x16.splat(<i8>separator);
  let start = at;
  for (let count = 0; count + 64 <= mostFields; at += 64) {
    const from = text + at;
    let marks = marksOf(from, separators) | (marksOf(from + 16, separators) << 16);
    marks |= (marksOf(from + 32, separators) << 32) | (marksOf(from + 48, separators) << 48);
    for (; marks; marks &= marks - 1) {
      const end = at + <i32>ctz(marks);
      const byte = <i32>load<u8>(text + end);
      if (end - start + mayBeEmpty === 0) return 0;
      store<i32>(starts + (count << 2), start);
      store<i32>(ends + (count << 2), end);
      count++;
      if (byte !== separator && byte !== otherSeparator) return byte === 10 || byte === 13 ? count : 0;
      start = end + 1;
    }
  }
  return 0;
}

/** The whole number that 16 bytes of 0 to 9 spell. */
function valueOfDigits(digits: v128): u64 {
  const tens = i16x8.mul(v128.and(digits, i16x8.splat(255)), i16x8.splat(10));
  const fours = i32x4.dot_i16x8_s(i16x8.add(tens, i16x8.shr_u(digits, 8)), i32x4.splat(100 | (1 << 16)));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), i32x4.splat(10000 | (1 << 16)));
  return <u64>i32x4.extract_lane(eights, 0) * 100000000 + <u64>i32x4.extract_lane(eights, 1);
}

/** The value of `e-05`, or a huge one for other text. */
function exponentBetween(at: usize, end: usize): i32 {
  const sign = load<u8>(at + 1);
  if ((load<u8>(at) | 32) !== 101 || end - at > 5) return 9999;
  at += 1 + <usize>(sign === 45 || sign === 43);
  let exponent = at < end ? 0 : 9999;
  for (; at < end; at++) {
    const digit = <u32>load<u8>(at) - 48;
    exponent = digit < 10 ? 10 * exponent + digit : 9999;
  }
  return sign === 45 ? -exponent : exponent;
}

/** The value of decimal text, correctly rounded. NaN for anything else, and for what one division cannot round. */
export function parseDecimal(start: usize, end: usize): f64 {
  const isNegative = <i32>(load<u8>(start) === 45);
  start += isNegative;
  const length = <i32>(end - start);
  const low = i8x16.sub(v128.load(start), i8x16.splat(48));
  const high = i8x16.sub(v128.load(start, 16), i8x16.splat(48));
  if (<u32>length > 31) return NaN;
  const nine = i8x16.splat(9);
  const others = i8x16.bitmask(i8x16.gt_u(low, nine)) | (i8x16.bitmask(i8x16.gt_u(high, nine)) << 16) | (1 << length);
  const point = ctz(others);
  const hasPoint = (<i32>(load<u8>(start + point) === 46)) & (<i32>(point < length));
  const digitsEnd = ctz(others & (others - hasPoint));
  const count = digitsEnd - hasPoint;
  let power = point - count;
  if (digitsEnd < length) power += exponentBetween(start + digitsEnd, end);
  if (count === 0 || <u32>(power + 22) > 44) return NaN;
  // The last 16 digits, without the point. An index out of range gives 0.
  let places = i8x16.add(iota(), i8x16.splat(<i8>(count - 16)));
  places = i8x16.sub(places, i8x16.ge_s(places, i8x16.splat(<i8>point)));
  let digits = i8x16.swizzle(low, places);
  if (digitsEnd > 16) {
    for (let i = 0; i < count - 16; i++) if (load<u8>(start + i + <i32>(i >= point)) !== 48) return NaN;
    digits = v128.or(digits, i8x16.swizzle(high, i8x16.sub(places, i8x16.splat(16))));
  }
  const whole = valueOfDigits(digits);
  if (whole >> 53) return NaN;
  // One operation on two exact doubles rounds correctly (Clinger 1990).
  const size = power > 0 ? <f64>(<i64>whole) * powerOfTen(power) : <f64>(<i64>whole) / powerOfTen(-power);
  return reinterpret<f64>(reinterpret<u64>(size) | ((<u64>isNegative) << 63));
}

/** A number below 10⁸ as bytes of 0 to 9, the first digit lowest. Each step halves every group of digits at once. */
function eightDigits(whole: u64): u64 {
  const upper = (whole * 109951163) >> 40;
  const fours = upper | ((whole - upper * 10000) << 32);
  const hundreds = ((fours * 10486) >> 20) & 0x7f0000007f;
  const twos = hundreds | ((fours - hundreds * 100) << 16);
  const tens = ((twos * 103) >> 10) & 0xf000f000f000f;
  return tens | ((twos - tens * 10) << 8);
}

/** The `count` digits of a whole number, followed by zeros. */
function digitsOf(whole: f64, count: i32): v128 {
  const aligned = <u64>(<i64>whole * <i64>powerOfTen(16 - count));
  const upper = aligned / 100000000;
  return i64x2.replace_lane(i64x2.splat(eightDigits(upper)), 1, eightDigits(aligned - upper * 100000000));
}

function asText(digits: v128): v128 {
  return v128.or(digits, i8x16.splat(48));
}

/** Writes a number to at most 12 significant digits, or a whole one in full. Returns its end, or 0 if it is extreme. */
export function formatNumber(value: f64, digits: i32, at: usize): i32 {
  const size = abs(value);
  store<u8>(at, 45);
  at += <usize>(value < 0);
  if (size === 0) {
    store<u8>(at, 48);
    return <i32>at + 1;
  }
  if (!(size >= 1e-290 && size < 1e12)) return 0;
  // 78913 / 2¹⁸ is log₁₀ 2.
  let exponent = ((<i32>(reinterpret<u64>(size) >> 52) - 1023) * 78913) >> 18;
  exponent += <i32>(size >= powerOfTen(exponent + 1));
  if (floor(size) === size) {
    v128.store(at, asText(digitsOf(size, exponent + 1)));
    return <i32>at + exponent + 1;
  }
  if (digits > 12 || size >= powerOfTen(digits) - 1) return 0;
  let whole = floor(size * powerOfTen(digits - 1 - exponent) + 0.5);
  if (whole >= powerOfTen(digits)) {
    whole /= 10;
    exponent++;
  }
  const spread = digitsOf(whole, digits);
  const count = 32 - clz(i8x16.bitmask(i8x16.ne(spread, i8x16.splat(0))));
  if (<u32>(exponent + 4) < 4) {
    v128.store(at, i8x16.replace_lane(i8x16.splat(48), 1, 46));
    v128.store(at + 1 - exponent, asText(spread));
    return <i32>at + 1 - exponent + count;
  }
  const leading = max(exponent, 0) + 1;
  const point = i8x16.splat(<i8>leading);
  const parted = i8x16.swizzle(asText(spread), i8x16.add(iota(), i8x16.gt_s(iota(), point)));
  v128.store(at, v128.bitselect(i8x16.splat(46), parted, i8x16.eq(iota(), point)));
  at += select(count + 1, leading, count > leading);
  if (exponent >= 0) return <i32>at;
  const places = 2 + <i32>(exponent <= -100);
  // "e-"
  store<u16>(at, 0x2d65);
  store<u32>(at + 2, (<u32>(eightDigits(<u64>-exponent) >> (64 - 8 * places))) | 0x303030);
  return <i32>at + 2 + places;
}

/** Writes a number from 0 to 1 with 1 to 12 decimals, and returns its end. */
export function formatShare(share: f64, decimals: i32, at: usize): i32 {
  const spread = asText(digitsOf(floor(share * powerOfTen(decimals) + 0.5), decimals + 1));
  v128.store(at + 1, spread);
  store<u8>(at, i8x16.extract_lane_u(spread, 0));
  store<u8>(at + 1, 46);
  return <i32>at + 2 + decimals;
}
