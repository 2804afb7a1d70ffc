import { quote } from '@locusmesh/errors';
import type { Row } from './row';

/** A position on a chromosome. 1.000 is refused too, as its point may mark thousands. */
export function readPosition(row: Row, column: number, name: string): number {
  const position = row.finiteNumber(column, name);
  const mayHideThousands = position < 1000 && /^[1-9]\d*\.\d{3}$/.test(row.text(column));
  if (Number.isInteger(position) && !mayHideThousands) return position;
  const cause = `${name} is ${quote(row.text(column))}; write it as a whole number without separators.`;
  throw row.error('BAD_POSITION', cause);
}
