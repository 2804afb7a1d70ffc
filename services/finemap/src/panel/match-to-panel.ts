import type { PanelMatch } from '@locusmesh/contracts';
import { badFile, plural, quote } from '@locusmesh/errors';
import { type Row, type Table, openTable, orHarmonised } from '@locusmesh/formats';
import { normaliseChromosome } from '@locusmesh/genetics';
import type { Genotypes } from '@locusmesh/genetics/genotypes';
import { StrandCheck } from '@locusmesh/genetics/strands';
import type { Context } from '@locusmesh/runtime';
import { type Locus, pick } from '../locus';
import { type PanelHit, PanelRegion } from './panel-region';

/** A table's rows that the panel has, in the table's order. The genotypes count each row's own effect allele. */
export interface MatchedRows {
  locus: Locus;
  values: number[];
  genotypes: Genotypes[];
  counts: PanelMatch;
}

type MatchedRow = PanelHit & { id: string; value: number };
type Columns = Record<'id' | 'value' | 'chrom' | 'pos' | 'effect' | 'other', number>;

function columnsOf(table: Table, name: string): Columns {
  const [effect, other] = [table.column('effect_allele', 'ea', 'a1'), table.column('other_allele', 'oa', 'nea', 'a2')];
  const hasAlleles = effect >= 0 || other >= 0;
  return {
    id: Math.max(0, table.column('variant', 'snp', 'rsid', 'id', 'variant_id')),
    value: table.requireColumn(...orHarmonised(name)),
    chrom: table.column('chrom', 'chr', 'chromosome'),
    pos: table.column('pos', 'bp', 'position', 'base_pair_location'),
    effect: hasAlleles && effect < 0 ? table.requireColumn('effect_allele') : effect,
    other: hasAlleles && other < 0 ? table.requireColumn('other_allele') : other,
  };
}

/** By name, and failing that by place. A row without alleles must be found by its name. */
function findRow(row: Row, columns: Columns, region: PanelRegion): PanelHit | 'nAbsent' | 'nAlleleMismatch' {
  const named = region.named(row.text(columns.id));
  if (columns.effect < 0) {
    if (!named) return 'nAbsent';
    return named.length === 1 ? { index: named[0], sign: 1, isStrandFlipped: false } : 'nAlleleMismatch';
  }
  const isPlaced = columns.chrom >= 0 && columns.pos >= 0;
  const candidates =
    named ?? (isPlaced && region.at(normaliseChromosome(row.text(columns.chrom)), row.number(columns.pos)));
  if (!candidates) return 'nAbsent';
  const hits = region.withAlleles(
    candidates,
    row.text(columns.effect).toUpperCase(),
    row.text(columns.other).toUpperCase(),
  );
  return hits.length === 1 ? hits[0] : 'nAlleleMismatch';
}

function warnOfLosses(counts: PanelMatch, isWholePanel: boolean, context: Context): void {
  const { nAbsent, nAlleleMismatch, nConstant } = counts;
  if (nAbsent && isWholePanel) context.warn(`Left out ${plural(nAbsent, 'variant')} that the panel lacks.`);
  else if (nAbsent) context.note(`Left out ${plural(nAbsent, 'variant')} that the panel lacks in this region.`);
  if (nAlleleMismatch)
    context.warn(`Left out ${plural(nAlleleMismatch, 'variant')} whose alleles fit no single variant of the panel.`);
  if (nConstant) context.warn(`Left out ${plural(nConstant, 'variant')} without variance in the panel.`);
}

/** Reads one column of a table of variants, which may cover the genome, for those that the panel has in a region. */
export async function matchToPanel(
  { path, column }: { path: string; column: string },
  request: { ldPanel?: string; region?: string },
  context: Context,
): Promise<MatchedRows> {
  const region = await PanelRegion.open({ ldPanel: request.ldPanel }, request.region);
  const table = await openTable(path, { knownColumns: orHarmonised(column) });
  const columns = columnsOf(table, column);
  const losses = { nAbsent: 0, nAlleleMismatch: 0 };
  const rows: MatchedRow[] = [];
  const lines = new Map<number, number>();
  await table.forEachRow((row) => {
    const hit = findRow(row, columns, region);
    if (typeof hit === 'string') return void losses[hit]++;
    const id = row.text(columns.id);
    if (lines.has(hit.index))
      throw row.error('DUPLICATE_ID', `${quote(id)} is the same variant as line ${lines.get(hit.index)}.`);
    lines.set(hit.index, row.line);
    rows.push({ ...hit, id, value: row.numberOrMissing(columns.value, column) });
  });
  region.requireOneChromosome([...lines.keys()]);
  const genotypes = await region.genotypes(rows);
  const varying = [...rows.keys()].filter((k) => genotypes[k].moments().squares > 0);
  if (!varying.length) {
    const cause = `no variant matches one that varies in the panel (${losses.nAbsent} are absent, and ${losses.nAlleleMismatch} have other alleles), whose names look like ${quote(region.variants.id(0))}; check the names and the genome build.`;
    throw badFile('NO_VARIANTS', table, cause);
  }
  const kept = pick(rows, varying);
  const sites = kept.map(({ index, sign }) => region.site(index, sign));
  const strands = new StrandCheck();
  for (const [k, hit] of kept.entries()) strands.add(hit, sites[k].effectAllele, sites[k].otherAllele);
  const counts = {
    ...losses,
    nMatched: kept.length,
    nSwapped: kept.filter(({ sign }) => sign < 0).length,
    nStrandFlipped: strands.nOtherStrand,
    nPalindromic: strands.nPalindromic,
    nConstant: rows.length - kept.length,
  };
  if (columns.effect < 0) {
    context.warn(
      'The statistics have no effect_allele and other_allele, so they were taken to count the allele that the panel counts (ALT, or column 5 of a .bim).',
    );
  }
  warnOfLosses(counts, request.region === undefined, context);
  for (const warning of strands.warnings(path)) context.warn(warning);
  const locus = { path, ids: kept.map(({ id }) => id), sites };
  return { locus, values: kept.map(({ value }) => value), genotypes: pick(genotypes, varying), counts };
}
