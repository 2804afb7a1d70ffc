// Numbers as text, in both directions, without making strings: these run for every cell of very large files.

const POWERS_OF_TEN = Float64Array.from({ length: 309 }, (_, power) => Number(`1e${power}`));
/** The largest power of ten that a double holds exactly. */
const EXACT_POWER = 22;
const [PLUS, MINUS, POINT, ZERO, LOWER_E] = [43, 45, 46, 48, 101];

/** The value of plain decimal text, correctly rounded, or NaN for anything else. */
export function parseDecimal(bytes: Buffer, start: number, end: number): number {
  let at = start;
  const isNegative = bytes[at] === MINUS;
  if (isNegative || bytes[at] === PLUS) at++;
  const firstDigit = at;
  let digits = 0;
  let power = 0;
  let digit: number;
  for (; at < end && (digit = bytes[at] - ZERO) >>> 0 < 10; at++) digits = digits * 10 + digit;
  let count = at - firstDigit;
  if (at < end && bytes[at] === POINT) {
    const point = ++at;
    for (; at < end && (digit = bytes[at] - ZERO) >>> 0 < 10; at++) digits = digits * 10 + digit;
    power = point - at;
    count -= power;
  }
  if (count <= 0) return NaN;
  if (at < end) {
    if ((bytes[at++] | 32) !== LOWER_E) return NaN;
    const sign = bytes[at] === MINUS ? -1 : 1;
    if (sign < 0 || bytes[at] === PLUS) at++;
    if (at >= end) return NaN;
    let exponent = 0;
    for (; at < end && (digit = bytes[at] - ZERO) >>> 0 < 10; at++) exponent = exponent * 10 + digit;
    if (at < end) return NaN;
    power += sign * exponent;
  }
  // One operation on two exact doubles rounds correctly (Clinger 1990). The rest is left to the engine.
  if (digits > Number.MAX_SAFE_INTEGER || Math.abs(power) > EXACT_POWER)
    return Number(bytes.toString('latin1', start, end));
  const value = power < 0 ? digits / POWERS_OF_TEN[-power] : digits * POWERS_OF_TEN[power];
  return isNegative ? -value : value;
}

/** What a comma inside a number means: a decimal point, or whatever the number's own form shows. */
export type CommaRule = 'decimal' | 'by-form';

/**
 * Rewrites the rarer spellings of a number as plain decimal text: typographic minus signs, Fortran's exponent,
 * thousands separators and decimal commas. Returns undefined for one such as 1,234, which could be either.
 */
export function standardSpelling(text: string, commaRule: CommaRule): string | undefined {
  const plain = text
    .trim()
    .replace(/[−–]/g, '-')
    .replace(/(?<=\d)d(?=[+-]?\d+$)/i, 'e');
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(plain)) return commaRule === 'decimal' ? plain.replace(',', '.') : undefined;
  if (/^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(plain)) return plain.replaceAll(',', '');
  if (/^[+-]?[1-9]\d{0,2}(([.\s'’]\d{3})+,\d*|(\.\d{3}){2,})$/.test(plain))
    return plain.replace(/[.\s'’]/g, '').replace(',', '.');
  if (/^[+-]?[1-9]\d{0,2}([\s'’]\d{3})+(\.\d*)?$/.test(plain)) return plain.replace(/[\s'’]/g, '');
  return plain.replace(',', '.');
}

export const LONGEST_NUMBER = 32;
const MOST_QUICK_DIGITS = 12;
const DIGIT_PAIRS = Uint8Array.from({ length: 200 }, (_, i) => ZERO + (i & 1 ? (i >> 1) % 10 : Math.floor(i / 20)));

function writeAscii(text: string, bytes: Uint8Array, at: number): number {
  for (let i = 0; i < text.length; i++) bytes[at++] = text.charCodeAt(i);
  return at;
}

/** Writes exactly `count` digits of a number below 2³¹, two at a time. */
function writeSmall(small: number, count: number, bytes: Uint8Array, at: number): void {
  for (let end = at + count; end > at; end -= 2) {
    const rest = (small / 100) | 0;
    const pair = 2 * (small - 100 * rest);
    bytes[end - 1] = DIGIT_PAIRS[pair + 1];
    if (end - 2 >= at) bytes[end - 2] = DIGIT_PAIRS[pair];
    small = rest;
  }
}

/** Writes exactly `count` digits of a whole number. */
function writeDigits(whole: number, count: number, bytes: Uint8Array, at: number): number {
  if (count <= 9) writeSmall(whole | 0, count, bytes, at);
  else {
    // Two halves keep the divisions in 32-bit integers.
    const high = Math.floor(whole / 1e6);
    writeSmall(high | 0, count - 6, bytes, at);
    writeSmall((whole - high * 1e6) | 0, 6, bytes, at + count - 6);
  }
  return at + count;
}

/** ⌊log₁₀ size⌋, or one more just below a power of ten. Most numbers are near 1, where comparing is quicker. */
function exponentOf(size: number): number {
  if (size < 1e-4 || size >= 100) return Math.floor(Math.log10(size));
  return Number(size >= 1e-3) + Number(size >= 0.01) + Number(size >= 0.1) + Number(size >= 1) + Number(size >= 10) - 4;
}

/** Writes a number to `digits` significant digits (whole numbers in full), and returns the position after it. */
export function formatNumberInto(value: number, digits: number, bytes: Uint8Array, at: number): number {
  if (!Number.isFinite(value)) return writeAscii(value > 0 ? 'Inf' : value < 0 ? '-Inf' : 'NA', bytes, at);
  const size = Math.abs(value);
  if (value < 0) bytes[at++] = MINUS;
  if (size < 1e12 && Number.isInteger(size)) {
    let count = 1;
    while (size >= POWERS_OF_TEN[count]) count++;
    return writeDigits(size, count, bytes, at);
  }
  if (digits >= 17) return writeAscii(String(size), bytes, at);
  if (digits > MOST_QUICK_DIGITS || size < 1e-290 || size >= POWERS_OF_TEN[digits] - 1) {
    return writeAscii(String(Number(size.toPrecision(digits)) || size), bytes, at);
  }
  let exponent = exponentOf(size);
  let whole = Math.round(size * POWERS_OF_TEN[digits - 1 - exponent]);
  if (whole >= POWERS_OF_TEN[digits]) {
    whole /= 10;
    exponent++;
  }
  const isScientific = exponent < -4;
  if (exponent < 0 && !isScientific) {
    bytes[at++] = ZERO;
    bytes[at++] = POINT;
    at = writeDigits(whole, digits - 1 - exponent, bytes, at);
  } else {
    const leading = isScientific ? 1 : exponent + 1;
    writeDigits(whole, digits, bytes, at + 1);
    for (let i = 0; i < leading; i++) bytes[at + i] = bytes[at + i + 1];
    bytes[at + leading] = POINT;
    at += digits + 1;
  }
  while (bytes[at - 1] === ZERO) at--;
  if (bytes[at - 1] === POINT) at--;
  if (!isScientific) return at;
  at = writeAscii('e-', bytes, at);
  return writeDigits(-exponent, exponent > -100 ? 2 : 3, bytes, at);
}

/** Writes a number from 0 to 1 with a fixed count of decimals, and returns the position after it. */
export function formatShareInto(share: number, decimals: number, bytes: Uint8Array, at: number): number {
  const units = Math.round(share * POWERS_OF_TEN[decimals]);
  const isOne = units === POWERS_OF_TEN[decimals];
  return writeDigits(isOne ? 0 : units, decimals, bytes, writeAscii(isOne ? '1.' : '0.', bytes, at));
}
