import { quote } from '@locusmesh/errors';
import { findColumn, refuseHeader } from '../table/header';
import { type Field, GENERIC_NAMES, type Names, type SumstatsFormat } from './dialects';

/** Where each field is, or −1. */
export type Columns = Record<Field, number>;
export type NamedColumns = Partial<Record<Field, string>>;

/** A column that the user names also displaces the detected ones that would otherwise be used before it. */
const DISPLACED: Partial<Record<Field, Field[]>> = {
  beta: ['or'],
  or: ['beta'],
  z: ['beta', 'or'],
  p: ['negLog10P', 'log10P', 'pOrLnP'],
  negLog10P: ['p', 'log10P', 'pOrLnP'],
  otherAllele: ['ref', 'alt'],
};

export function locateColumns(path: string, header: string[], names: Names, named: NamedColumns): Columns {
  const fields = Object.keys(GENERIC_NAMES) as Field[];
  const namedFields = fields.filter((field) => named[field] !== undefined);
  const taken = namedFields.map((field) => findColumn(header, [named[field] ?? '']));
  if (taken.includes(-1)) {
    throw refuseHeader(path, header, `there is no column ${quote(named[namedFields[taken.indexOf(-1)]] ?? '')}`);
  }
  const locate = (field: Field): number => {
    if (namedFields.includes(field)) return taken[namedFields.indexOf(field)];
    if (namedFields.some((other) => DISPLACED[other]?.includes(field))) return -1;
    const column = findColumn(header, [...(names[field] ?? []), ...GENERIC_NAMES[field]]);
    // With A2 named as the effect allele, the other allele is A1.
    const partner = field === 'otherAllele' ? 'effectAllele' : field === 'effectAllele' ? 'otherAllele' : undefined;
    if (!taken.includes(column) || field === 'ref' || field === 'alt') return column;
    const second = partner ? findColumn(header, [...(names[partner] ?? []), ...GENERIC_NAMES[partner]]) : -1;
    return taken.includes(second) ? -1 : second;
  };
  return Object.fromEntries(fields.map((field) => [field, locate(field)])) as Columns;
}

export const hasEffect = (columns: Columns): boolean => columns.beta >= 0 || columns.or >= 0;
const hasP = ({ p, negLog10P, log10P, pOrLnP }: Columns): boolean => Math.max(p, negLog10P, log10P, pOrLnP) >= 0;

/** Refuses a file from which no row could be used. */
export function requireEssentials(path: string, header: string[], columns: Columns, format: SumstatsFormat): void {
  const refuse = (problem: string): Error => refuseHeader(path, header, problem);
  if (columns.effectAllele < 0 && format !== 'neale') {
    const advice = format === 'plink1' ? "PLINK's --linear writes one" : 'name it with --effect-allele-column';
    throw refuse(`there is no effect allele, so the signs mean nothing (${advice})`);
  }
  if (!hasEffect(columns) && columns.z < 0) {
    throw refuse('there is no signed effect (name one with --beta-column, --or-column or --z-column)');
  }
  if (columns.z < 0 && columns.se < 0 && !hasP(columns)) {
    throw refuse('the effects have neither a standard error (se) nor a p-value, so they give no z');
  }
  if (columns.variant < 0 && (columns.chrom < 0 || columns.pos < 0)) {
    throw refuse('there is neither an identifier nor a chromosome and position (see --variant-column)');
  }
}
