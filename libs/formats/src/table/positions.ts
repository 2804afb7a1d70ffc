import { quote } from '@locusmesh/errors';
import type { Row } from './row';

/** Whether a position was written like 13.000, whose point may mark thousands. */
export function mayHideThousands(position: number, row: Row, column: number): boolean {
  return position < 1000 && /^[1-9]\d*\.\d{3}$/.test(row.text(column));
}

/** A position on a chromosome. */
export function readPosition(row: Row, column: number, name: string): number {
  const position = row.finiteNumber(column, name);
  if (Number.isInteger(position) && !mayHideThousands(position, row, column)) return position;
  const cause = `${name} is ${quote(row.text(column))}; write it as a whole number without separators.`;
  throw row.error('BAD_POSITION', cause);
}
