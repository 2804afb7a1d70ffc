import { badInput } from '@locusmesh/errors';
import { rowOf, transpose } from '@locusmesh/math';
import { ash } from '../ash';
import type { Observations } from '../ud/observations';
import { standardErrorsOf } from './mash-data';
import type { MashSettings } from './settings';

/** The rows that ash finds significant in some condition, taking each condition alone. */
function significantRows(source: Observations, threshold: number): number[] {
  const [effects, errors] = [transpose(source.x), transpose(standardErrorsOf(source))];
  const isChosen = new Uint8Array(source.x.rows);
  for (let j = 0; j < effects.rows; j++) {
    const betahat = rowOf(effects, j);
    if (betahat.every(Number.isNaN)) continue;
    const { lfsr } = ash({ betahat, sebetahat: rowOf(errors, j), mixcompdist: 'normal' });
    for (let i = 0; i < lfsr.length; i++) if (lfsr[i] < threshold && !Number.isNaN(betahat[i])) isChosen[i] = 1;
  }
  return [...isChosen.keys()].filter((i) => isChosen[i]);
}

/** The rows that the data-driven matrices are learnt from. */
export function chosenRows(source: Observations, { subset, subsetLfsr }: MashSettings): number[] {
  const { rows } = source.x;
  if (subset && subsetLfsr !== undefined)
    throw badInput('CONFLICTING_OPTIONS', 'Give --subset or --subset-lfsr, not both.');
  const listed = subset ? [...new Set(Array.from(subset))] : Array.from({ length: rows }, (_, i) => i);
  const chosen = subsetLfsr === undefined ? listed : significantRows(source, subsetLfsr);
  const stray = chosen.find((row) => !(Number.isInteger(row) && row >= 0 && row < rows));
  if (stray !== undefined)
    throw badInput('BAD_OPTION', `The subset names row ${stray}, but they run from 0 to ${rows - 1}.`);
  if (chosen.length) return chosen;
  throw badInput(
    'EMPTY_SUBSET',
    'No row is left to learn the data-driven matrices from; widen --subset or --subset-lfsr.',
  );
}
