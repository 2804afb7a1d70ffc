import type { CtwasOptions } from '@locusmesh/contracts';
import { badFile, plural, quote } from '@locusmesh/errors';
import { type Row, type Table, openTable } from '@locusmesh/formats';
import { isPalindromic } from '@locusmesh/genetics';
import { StrandCheck } from '@locusmesh/genetics/strands';
import type { Context } from '@locusmesh/runtime';
import type { Losses } from '../losses';
import type { Reference } from './reference';

/** The reference's variants that have a z-score. */
export interface Harmonised {
  reference: Reference;
  /** By reference variant, for its `alt` allele. NaN where there is none. */
  z: Float64Array;
  /** Each region's variants, in the order of their positions. */
  byRegion: Int32Array[];
  count: number;
}

const COLUMNS = {
  id: ['id', 'variant', 'rsid', 'SNP'],
  effect: ['A1', 'effect_allele'],
  other: ['A2', 'other_allele'],
};
const [UNSEEN, KEPT, REPEATED, AMBIGUOUS, MISMATCHED] = [0, 1, 2, 3, 4];
/** A GWAS that covers less of the reference than this is likely to miss causal variants. */
const LOW_COVERAGE = 0.1;

function scoreReader(table: Table): (row: Row) => number {
  const [z, beta, se] = ['z', 'beta', 'se'].map((name) => table.column(name));
  if (z >= 0 || beta < 0 || se < 0) {
    const column = z >= 0 ? z : table.requireColumn('z', 'beta with se');
    return (row) => row.numberOrMissing(column, 'z');
  }
  return (row) => {
    const error = row.numberOrMissing(se, 'se');
    return error > 0 ? row.numberOrMissing(beta, 'beta') / error : NaN;
  };
}

function groupByRegion({ regions, positions, index }: Reference, z: Float64Array): Int32Array[] {
  const counts = new Int32Array(index.regions.length);
  for (let v = 0; v < z.length; v++) if (!Number.isNaN(z[v])) counts[regions.data[v]]++;
  const lists = Array.from(counts, (count) => new Int32Array(count));
  for (let v = z.length - 1; v >= 0; v--)
    if (!Number.isNaN(z[v])) lists[regions.data[v]][--counts[regions.data[v]]] = v;
  const { data } = positions;
  const isSorted = (list: Int32Array): boolean => list.every((v, j) => j === 0 || data[list[j - 1]] <= data[v]);
  return lists.map((list) => (isSorted(list) ? list : list.sort((a, b) => data[a] - data[b] || a - b)));
}

function noOverlap(path: string, reference: Reference, example: string | undefined, states: Uint8Array): Error {
  let cause = 'each one that the reference has is repeated, A/T or C/G, or has other alleles there.';
  if (example === undefined) cause = 'no row has a z-score.';
  else if (states.every((state) => state === UNSEEN))
    cause = `its ids look like ${quote(example)}, and those of ${reference.path} like ${quote(reference.ids.id(0))}.`;
  return badFile('NO_SHARED_VARIANTS', { path }, `no variant can be used: ${cause}`);
}

export async function harmoniseGwas(
  path: string,
  reference: Reference,
  { dropMultiallelic, dropStrandAmbig }: CtwasOptions,
  losses: Losses,
  context: Context,
): Promise<Harmonised> {
  const onProgress = (share: number): void => context.progress('Reading the GWAS', Math.floor(100 * share), 100);
  const table = await openTable(path, { knownColumns: Object.values(COLUMNS).flat(), onProgress });
  const [idColumn, effectColumn, otherColumn] = Object.values(COLUMNS).map((names) => table.requireColumn(...names));
  const scoreOf = scoreReader(table);
  const z = new Float64Array(reference.ids.size).fill(NaN);
  const states = new Uint8Array(z.length);
  const strands = new StrandCheck();
  let example: string | undefined;
  // A GWAS is usually in the reference's order.
  let next = 0;
  await table.forEachRow((row) => {
    const score = scoreOf(row);
    if (!Number.isFinite(score)) return losses.add('gwas_no_z');
    example ??= row.text(idColumn);
    const variant = reference.ids.isField(next, row, idColumn) ? next : reference.ids.findField(row, idColumn);
    if (variant < 0) return losses.add('gwas_not_in_reference');
    next = variant + 1;
    if (states[variant] !== UNSEEN) {
      if (dropMultiallelic) [states[variant], z[variant]] = [REPEATED, NaN];
      return losses.add('gwas_repeated_id');
    }
    const effect = row.text(effectColumn).toUpperCase();
    const other = row.text(otherColumn).toUpperCase();
    const match = reference.match(variant, effect, other);
    if (dropStrandAmbig && isPalindromic(effect, other)) states[variant] = AMBIGUOUS;
    else states[variant] = match ? KEPT : MISMATCHED;
    if (!match || states[variant] !== KEPT) return;
    z[variant] = match.sign * score;
    strands.add(match, effect, other);
  });

  const counts = [0, 0, 0, 0, 0];
  for (let v = 0; v < states.length; v++) counts[states[v]]++;
  if (!counts[KEPT]) throw noOverlap(path, reference, example, states);
  losses.add('gwas_repeated_id', counts[REPEATED]);
  losses.add('gwas_strand_ambiguous', counts[AMBIGUOUS]);
  losses.add('gwas_other_alleles', counts[MISMATCHED]);
  if (counts[MISMATCHED])
    context.warn(`${path}: dropped ${plural(counts[MISMATCHED], 'variant')} whose alleles are not the reference's.`);
  for (const warning of strands.warnings(path)) context.warn(warning);
  if (counts[KEPT] < LOW_COVERAGE * z.length) {
    const share = `only ${counts[KEPT]} of the reference's ${plural(z.length, 'variant')}`;
    context.warn(
      `${path} has a usable z-score for ${share}. A gene can take the credit for a causal variant that is absent.`,
    );
  }
  return { reference, z, byRegion: groupByRegion(reference, z), count: counts[KEPT] };
}
