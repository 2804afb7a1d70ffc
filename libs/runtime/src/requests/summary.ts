import type { FieldShape } from '@locusmesh/contracts';
import type { Plain } from '../task';
import { fieldsOf, mapElements } from './shapes';

function jsonValue(field: FieldShape, value: unknown): unknown {
  if (field.message === 'Matrix') {
    const { rows, columns, values } = value as { rows: number; columns: number; values: number[] };
    return Array.from({ length: rows }, (_, row) => values.slice(row * columns, (row + 1) * columns));
  }
  if (field.message) return summaryOf(field.message, value as Plain);
  // JSON has no infinity. NaN becomes null, as anything unset does.
  return value === Infinity ? 'Inf' : value === -Infinity ? '-Inf' : value;
}

/** A message as a summary file shows it: keys as declared, flattened messages opened, and null for what is unset. */
export function summaryOf(message: string, plain: Plain): Plain {
  const entries = fieldsOf(message).flatMap((field): [string, unknown][] => {
    const value = plain[field.key];
    if (field.rpcOnly) return [];
    if (field.flatten) return Object.entries(summaryOf(field.message ?? '', (value ?? {}) as Plain));
    return [[field.jsonKey, value === undefined ? null : mapElements(field, value, (item) => jsonValue(field, item))]];
  });
  return Object.fromEntries(entries);
}
