import type { UnivariatePrior } from '@locusmesh/contracts';
import { badInput, quote } from '@locusmesh/errors';
import { readJsonFile } from '@locusmesh/formats';
import { type Prior, checkedPrior } from '@locusmesh/shrinkage/normal-means';

/** Of the summaries of ash, ebnm and flash, which later runs read. */
export const FORMAT_VERSION = 1;

/** A prior on its own, or the `fitted_g` of a summary. */
export async function readPrior(path: string | undefined): Promise<Prior | undefined> {
  if (path === undefined) return undefined;
  const fields = await readJsonFile(path, FORMAT_VERSION);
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
