import { badFile, badInput, plural } from '@locusmesh/errors';
import type { Association, ColocSusieInput, Signals, VariantAlleles } from '@locusmesh/finemap';
import { keepRows, withoutRepeats } from '@locusmesh/finemap/coloc';
import {
  type Row,
  isNpy,
  openTable,
  positionsOf,
  readMatrix,
  readNamedRows,
  readSquareMatrixFor,
  readVector,
  squareMatrixFor,
} from '@locusmesh/formats';
import { readNegLog10P } from '@locusmesh/formats/sumstats';
import { NULL_ROW } from '../susie/outputs';

/** A p of 0 gives infinity. */
function negLog10Of(row: Row, column: number): number {
  return Number.isNaN(row.numberOrMissing(column, 'p')) ? NaN : readNegLog10P(row, column);
}

export async function readAssociations(path: string, warnings: string[]): Promise<Association[]> {
  const table = await openTable(path, { knownColumns: ['variant'] });
  const [variant, maf] = [table.requireColumn('variant'), table.column('maf')];
  const hasEffects = table.column('p') < 0 || (table.column('beta') >= 0 && table.column('se') >= 0);
  const needed = hasEffects ? ['beta', 'se', 'effect_allele', 'other_allele'] : ['p', 'maf'];
  const [value, se] = needed.map((name) => table.requireColumn(name));
  const [effect, other] = [table.column('effect_allele'), table.column('other_allele')];
  const rows: Association[] = [];
  await table.forEachRow((row) => {
    rows.push({
      id: row.text(variant),
      maf: maf < 0 ? undefined : row.numberOrMissing(maf, 'maf'),
      ...(effect >= 0 && other >= 0 && { effectAllele: row.text(effect), otherAllele: row.text(other) }),
      ...(hasEffects
        ? { beta: row.numberOrMissing(value, 'beta'), se: row.numberOrMissing(se, 'se') }
        : { negLog10P: negLog10Of(row, value) }),
    });
  });
  if (!rows.length) throw badFile('EMPTY_FILE', table, 'the table has a header but no rows.');
  // Leaving these out would lose the strongest variants.
  const zeros = rows.filter(({ negLog10P }) => negLog10P === Infinity);
  const strongest = rows.reduce(
    (most, { negLog10P = 0 }) => (negLog10P > most && negLog10P < Infinity ? negLog10P : most),
    -Math.log10(Number.MIN_VALUE),
  );
  for (const row of zeros) row.negLog10P = strongest;
  if (zeros.length)
    warnings.push(
      `Took ${plural(zeros.length, 'p-value')} of 0 as 1e-${Math.round(strongest)}; beta and se would tell such variants apart.`,
    );
  return rows;
}

export async function readWeights(path: string | undefined): Promise<Map<string, number> | undefined> {
  if (path === undefined) return undefined;
  const { ids, values } = await readVector(path, 'weight');
  return new Map(ids.map((id, j) => [id, values[j]]));
}

export async function readSignals(path: string, trait: number, warnings: string[]): Promise<Signals> {
  const table = await openTable(path, { knownColumns: ['variant'] });
  const variant = table.requireColumn('variant');
  const columns = [...table.header.keys()].filter((column) => column !== variant && table.header[column] !== '');
  const all: { id: string; lbf: number[] }[] = [];
  await table.forEachRow((row) => {
    const id = row.text(variant);
    if (id !== NULL_ROW)
      all.push({ id, lbf: columns.map((column) => row.numberOrMissing(column, table.header[column])) });
  });
  const complete = keepRows(all, ({ lbf }) => lbf.every(Number.isFinite), {
    trait,
    why: 'with a missing value',
    warnings,
  });
  const rows = withoutRepeats(complete, trait, warnings);
  return { ids: rows.map(({ id }) => id), lbf: columns.map((_, k) => rows.map(({ lbf }) => lbf[k])) };
}

async function readLdVariants(path: string): Promise<VariantAlleles[]> {
  const table = await openTable(path, { knownColumns: ['variant'] });
  const [variant, counted, other] = ['variant', 'counted_allele', 'other_allele'].map((name) =>
    table.requireColumn(name),
  );
  const variants: VariantAlleles[] = [];
  await readNamedRows(table, variant, (row) =>
    variants.push({ id: row.text(variant), effectAllele: row.text(counted), otherAllele: row.text(other) }),
  );
  return variants;
}

export async function readLd(
  path?: string,
  variantsPath?: string,
): Promise<Pick<ColocSusieInput, 'ld' | 'ldVariants'>> {
  if (path === undefined) throw badInput('MISSING_OPTION', '--method susie needs --ld.');
  const listed = variantsPath === undefined ? undefined : await readLdVariants(variantsPath);
  const labels = { path: variantsPath ?? path, ids: listed?.map(({ id }) => id) ?? [] };
  if (isNpy(path)) {
    if (listed) return { ld: await readSquareMatrixFor(labels, path), ldVariants: listed };
    throw badFile('MISSING_OPTION', { path }, 'an .npy has no names, so it needs --ld-variants.');
  }
  const table = await readMatrix(path);
  const ldVariants = listed
    ? Array.from(positionsOf(table, labels), (j) => listed[j])
    : table.ids.map((id) => ({ id }));
  return { ld: squareMatrixFor(table, table), ldVariants };
}
