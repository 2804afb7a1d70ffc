import { badFile, quote } from '@locusmesh/errors';
import { LOST_LETTER } from '../bytes/code-pages';

const LISTED_COLUMNS = 25;

const loosely = (name: string): string => name.toLowerCase().replace(/^#/, '').replaceAll(' ', '_');

/** The column of the first of these names that a header holds, or −1. Case, a leading `#` and spaces for `_` only break a tie. */
export function findColumn(header: readonly string[], names: readonly string[]): number {
  for (const name of names) {
    const [exact, loose] = [header.indexOf(name), loosely(name)];
    const isLike = (own: string): boolean => Math.abs(own.length - loose.length) <= 1 && loosely(own) === loose;
    const column = exact >= 0 ? exact : header.findIndex(isLike);
    if (column >= 0) return column;
  }
  return -1;
}

const HARMONISED_NAMES = new Map([
  ['SNP', 'variant'],
  ['A1', 'effect_allele'],
  ['A2', 'other_allele'],
  ['bhat', 'beta'],
  ['shat', 'se'],
]);

/** Another tool's name for a column, and then ours, so that the output of `ingest sumstats` serves as it is. */
export function orHarmonised(name: string): string[] {
  const own = HARMONISED_NAMES.get(name);
  return own ? [name, own] : [name];
}

export function refuseHeader(path: string, header: readonly string[], problem: string): Error {
  const listed = header.slice(0, LISTED_COLUMNS).map(quote).join(', ') + (header.length > LISTED_COLUMNS ? ', …' : '');
  const advice = listed.includes(LOST_LETTER) ? ' Their encoding is unknown; save the file as UTF-8.' : '';
  return badFile('MISSING_COLUMN', { path }, `${problem}; its columns are ${listed}.${advice}`);
}

export function refuseNoRows({ path }: { path: string }): Error {
  return badFile('EMPTY_FILE', { path }, 'the table has a header but no rows.');
}
