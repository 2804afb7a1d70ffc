import type { TableCell } from './data';

export const textOf = (cell: TableCell): string =>
  cell === null ? 'NA' : typeof cell === 'object' ? cell.text : `${cell}`;

/** A p-value from its −log10, so that it never shows as 0. `formatP(7.301, 3)` is 5.00e-08. */
export function formatP(strength: number | null, digits = 2): string {
  if (strength === null || !Number.isFinite(strength)) return strength === Infinity ? '0' : 'NA';
  if (strength < 3) return (10 ** -strength).toPrecision(digits);
  const [mantissa, carry] = (10 ** (Math.ceil(strength) - strength)).toExponential(digits - 1).split('e');
  return `${mantissa}e-${String(Math.ceil(strength) - Number(carry)).padStart(2, '0')}`;
}

export function formatFixed(value: number | null | undefined, decimals: number): string {
  return typeof value === 'number' && Number.isFinite(value) ? value.toFixed(decimals) : 'NA';
}

/** A number as a report stores it. */
export function rounded(value: number | undefined, decimals: number): number | null {
  return value !== undefined && Number.isFinite(value) ? Number(value.toFixed(decimals)) : null;
}

/** A cell that shows a p-value and sorts by it. */
export function pCell(strength: number | null): { text: string; value: number | null } {
  return { text: formatP(strength), value: strength === null ? null : -strength };
}
