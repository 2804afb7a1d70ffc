// Numbers as text. The kernels of `@locusmesh/math/text` take the commonest forms, and these take every form.

/** The largest power of ten that a double holds exactly. */
const EXACT_POWER = 22;
const POWERS_OF_TEN = Float64Array.from({ length: EXACT_POWER + 1 }, (_, power) => Number(`1e${power}`));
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

/** The text of a number that the kernel leaves: one that is not finite, extreme, or wanted to more than 12 digits. */
export function formatRareNumber(value: number, digits: number): string {
  if (!Number.isFinite(value)) return value > 0 ? 'Inf' : value < 0 ? '-Inf' : 'NA';
  return String(digits >= 17 ? value : Number(value.toPrecision(digits)) || value);
}
