// Reads answers, and sets them beside the truth.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GrowingArray, openTable } from '@locusmesh/formats';
import { sum } from '@locusmesh/math';

export async function readColumn(folder: string, file: string, name: string): Promise<Float64Array> {
  const table = await openTable(join(folder, file));
  const column = table.requireColumn(name);
  const values = new GrowingArray(Float64Array);
  await table.forEachRow((row) => values.push(row.number(column)));
  return values.values();
}

export function saveTruth(folder: string, values: ArrayLike<number>): void {
  writeFileSync(join(folder, 'truth.bin'), Float64Array.from(values));
}

export function readTruth(folder: string): Float64Array {
  return new Float64Array(new Uint8Array(readFileSync(join(folder, 'truth.bin'))).buffer);
}

export const mean = (values: ArrayLike<number>): number => sum(values) / values.length;

function differences(a: ArrayLike<number>, b: ArrayLike<number>): Float64Array {
  if (a.length !== b.length || !a.length) throw new Error(`There are ${a.length} values, and should be ${b.length}.`);
  return Float64Array.from(a, (value, i) => Math.abs(value - b[i]));
}

export const meanSquaredError = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  mean(differences(a, b).map((difference) => difference ** 2));

/** NaN if any value is. */
export const largestDifference = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  differences(a, b).reduce((most, difference) => Math.max(most, difference));
