// P-values as text, where they go far below the least double.
import type { Row } from '../table/row';
import type { TableWriter } from '../table/table-writer';

/** Below this a double is about to lose digits. */
export const LEAST_PLAIN_P = 1e-300;

/** −log10 p from the digits and exponent of a cell: 452 for 1e-452, ∞ for 0, and NaN for a negative or missing p. */
export function readNegLog10P(row: Row, column: number): number {
  const p = row.number(column);
  if (!(p >= 0 && p < LEAST_PLAIN_P)) return -Math.log10(p);
  const [digits, exponent = '0'] = row.numberText(column).split(/e/i);
  return -(Math.log10(Number(digits)) + Number(exponent));
}

/** Writes p as a cell. One that a double cannot hold is spelt from its logarithm, as `3.1e-452`. */
export function writeP(writer: TableWriter, p: number, negLog10P: number): void {
  if (p >= LEAST_PLAIN_P || !Number.isFinite(negLog10P)) {
    writer.number(p);
    return;
  }
  const exponent = Math.ceil(negLog10P);
  const digits = Number((10 ** (exponent - negLog10P)).toPrecision(9));
  writer.text(digits < 10 ? `${digits}e-${BigInt(exponent)}` : `1e-${BigInt(exponent - 1)}`);
}
