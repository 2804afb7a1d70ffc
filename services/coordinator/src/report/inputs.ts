// LocusXcanR's input files.
import type { ReportRequest } from '@locusmesh/contracts';
import { badFile, quote } from '@locusmesh/errors';
import { readMatrix } from '@locusmesh/formats';
import { matrixOf, readRData } from '@locusmesh/formats/rds';
import { normaliseChromosome } from '@locusmesh/genetics';
import { groupBy } from '@locusmesh/math/collections';
import type { TableCell } from '@locusmesh/report/explorer';
import { type KnownVariants, readKnownVariants, siteKey } from './known-variants';
import { type NamedRow, readRows } from './rows';

export interface TwasRow {
  tissue: string;
  chrom: string;
  trait: string;
  name: string;
  start: number;
  stop: number;
  strength: number | null;
  conditional: number | null;
  meta: number | null;
  isSignificant: boolean;
  /** Set on the rows that define a locus. */
  locus?: { number: string; start: number; stop: number; index: string };
  cells: TableCell[];
}

export interface GwasRow {
  locus: string;
  id: string;
  key: string;
  pos: number;
  strength: number | null;
  cells: TableCell[];
}

export interface Weight {
  gene: string;
  rsid: string;
  key: string;
  weight: number;
  otherAllele: string;
  effectAllele: string;
}

export interface Inputs {
  twas: { header: string[]; items: TwasRow[] };
  known: KnownVariants;
  knownGwasHeader: string[];
  /** By locus. */
  knownGwas: Map<string, GwasRow[]>;
  gwas: Map<string, GwasRow[]>;
  ld: Map<string, { pos: number; ld: number | null }[]>;
  /** By gene. */
  weights: Map<string, Weight[]>;
  statuses: Map<string, number | null>;
  correlation(first: string, second: string): number | null;
}

const TWAS_COLUMNS = 'tissue chr pheno genename genestart genestop p SignifGene locus locstart locstop index'.split(
  ' ',
);

/** 17 and 17.0 are one locus. */
const locusOf = (row: NamedRow): string => row.text('locus').replace(/\.0+$/, '');

function readTwas({ twasResult, metaPresent, conditionalPresent }: ReportRequest): Promise<Inputs['twas']> {
  const asked = [...(metaPresent ? ['p_meta'] : []), ...(conditionalPresent ? ['p_conditional'] : [])];
  return readRows(twasResult, [...TWAS_COLUMNS, ...asked], (row) => {
    const locus = locusOf(row)
      ? {
          number: locusOf(row),
          start: row.position('locstart'),
          stop: row.position('locstop'),
          index: row.text('index'),
        }
      : undefined;
    if (locus && locus.stop <= locus.start) throw row.row.error('BAD_REGION', 'locstop must be above locstart.');
    return {
      tissue: row.text('tissue'),
      chrom: row.chrom('chr'),
      trait: row.text('pheno'),
      name: row.text('genename'),
      start: row.position('genestart'),
      stop: row.position('genestop'),
      strength: row.strength('p'),
      conditional: conditionalPresent ? row.strength('p_conditional') : null,
      meta: metaPresent ? row.strength('p_meta') : null,
      isSignificant: row.flag('SignifGene'),
      locus,
      cells: row.cells(),
    };
  });
}

function readGwas(
  path: string,
  locusColumn: string,
  { keepCells = false } = {},
): Promise<{ header: string[]; items: GwasRow[] }> {
  return readRows(path, ['SNP', 'PVAL', locusColumn], (row) => {
    const id = row.text('SNP');
    const [chrom, pos, first, second] = id.toUpperCase().split(/[:_]/) as (string | undefined)[];
    if (!chrom || !first || !second || !(Number(pos) > 0))
      throw row.row.error('BAD_VARIANT', `SNP is ${quote(id)}, not chr:pos:allele:allele.`);
    const key = siteKey(normaliseChromosome(chrom), Number(pos), first, second);
    return {
      locus: locusOf(row),
      id,
      key,
      pos: Number(pos),
      strength: row.strength('PVAL'),
      cells: keepCells ? row.cells() : [],
    };
  });
}

async function readWeights(path: string): Promise<Inputs['weights']> {
  const { items } = await readRows(
    path,
    ['rsid', 'genename', 'weight', 'ref_allele', 'eff_allele', 'chr', 'position'],
    (row): Weight => {
      const [otherAllele, effectAllele] = ['ref_allele', 'eff_allele'].map((name) => row.text(name).toUpperCase());
      const key = siteKey(row.chrom('chr'), row.numberOrNull('position') ?? NaN, otherAllele, effectAllele);
      return {
        gene: row.text('genename'),
        rsid: row.text('rsid'),
        key,
        weight: row.number('weight'),
        otherAllele,
        effectAllele,
      };
    },
  );
  return groupBy(items, ({ gene }) => gene);
}

async function readCorrelations(path: string): Promise<Inputs['correlation']> {
  const objects = /\.(rda|rdata)$/i.test(path) ? await readRData(path) : undefined;
  const table = objects
    ? matrixOf(objects.get('M'))
    : await readMatrix(path).then((read) => ({ ...read, rowNames: read.ids }));
  const [rowNames, columnNames] = [table?.rowNames ?? table?.columnNames, table?.columnNames ?? table?.rowNames];
  if (!table || !rowNames || !columnNames)
    throw badFile('NO_MATRIX', { path }, 'it holds no matrix M with the names of genes.');
  const { columns, data } = table.matrix;
  const [rowOf, columnOf] = [rowNames, columnNames].map((names) => new Map(names.map((name, i) => [name, i])));
  const entry = (row: string, column: string): number | undefined =>
    data[(rowOf.get(row) ?? NaN) * columns + (columnOf.get(column) ?? NaN)];
  // R turns a name such as HLA-A into HLA.A in a header, and then the other triangle may still have it.
  return (first, second) => [entry(first, second), entry(second, first)].find(Number.isFinite) ?? null;
}

export async function readInputs(request: ReportRequest): Promise<Inputs> {
  const twas = await readTwas(request);
  const knownGwas = await readGwas(request.knownGwas, 'Locus', { keepCells: true });
  const ld = await readRows(request.ldGwas, ['chra', 'posa', 'chrb', 'posb', 'corrab', 'locus'], (row) => ({
    locus: locusOf(row),
    pos: row.position('posb'),
    ld: row.numberOrNull('corrab'),
  }));
  const statuses = await readRows(
    request.dbGenes,
    ['genename', 'genestatus'],
    (row) => [row.text('genename'), row.numberOrNull('genestatus')] as const,
  );
  const byLocus = <Item extends { locus: string }>({ items }: { items: Item[] }): Map<string, Item[]> =>
    groupBy(items, ({ locus }) => locus);
  return {
    twas,
    known: await readKnownVariants(request.knownVariants, ['genename', 'incohort', 'effectallele', 'otherallele']),
    knownGwasHeader: knownGwas.header,
    knownGwas: byLocus(knownGwas),
    gwas: byLocus(await readGwas(request.allGwas, 'LOCUS')),
    ld: byLocus(ld),
    weights: await readWeights(request.weightTbl),
    statuses: new Map(statuses.items),
    correlation: await readCorrelations(request.predExpCorr),
  };
}
