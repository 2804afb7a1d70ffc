import type { UnivariatePrior } from '@locusmesh/contracts';
import { badFile, badInput, quote } from '@locusmesh/errors';
import { readText } from '@locusmesh/formats';
import { type Prior, checkedPrior } from '@locusmesh/shrinkage/normal-means';

/** Of the summaries of ash, ebnm and flash, which later runs read. */
export const FORMAT_VERSION = 1;
const LARGEST_JSON = 1 << 26;

/** A JSON object or array. One that a later release saved in a newer format is refused. */
export async function readJsonFile(path: string): Promise<Record<string, unknown>> {
  const text = await readText(path, LARGEST_JSON);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw badFile('BAD_JSON', { path }, `this is not JSON (${(error as Error).message}).`);
  }
  if (typeof value !== 'object' || value === null) throw badFile('BAD_JSON', { path }, 'it holds no JSON object.');
  const fields = value as Record<string, unknown>;
  if (Number(fields.format_version) > FORMAT_VERSION) {
    throw badFile('NEWER_FORMAT', { path }, 'a later release of locusmesh saved this; upgrade to read it.');
  }
  return fields;
}

/** A prior on its own, or the `fitted_g` of a summary. */
export async function readPrior(path: string | undefined): Promise<Prior | undefined> {
  if (path === undefined) return undefined;
  const fields = await readJsonFile(path);
  return checkedPrior(fields.fitted_g ?? fields, path);
}

export function priorMessage(prior?: Prior): UnivariatePrior {
  return { type: '', pi: [], mean: [], sd: [], a: [], b: [], scale: [], shape: [], shift: [], ...prior };
}

/** The numbers of a list with commas between. `expected` says what the flag takes. */
export function numbersOf(text: string, flag: string, expected: string): number[] {
  const numbers = text.split(',').map((word) => (word.trim() ? Number(word) : NaN));
  if (numbers.every(Number.isFinite)) return numbers;
  throw badInput('BAD_OPTION', `${flag} must be ${expected}, not ${quote(text)}.`);
}

export const isEstimate = (text: string): boolean => text.trim().toLowerCase() === 'estimate';

export function modeOf(text: string | undefined): number | 'estimate' | undefined {
  if (text === undefined) return undefined;
  if (isEstimate(text)) return 'estimate';
  if (text.trim() && Number.isFinite(Number(text))) return Number(text);
  throw badInput('BAD_OPTION', `--mode must be a number or "estimate", not ${quote(text)}.`);
}
