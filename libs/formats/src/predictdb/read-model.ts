import { badFile, quote } from '@locusmesh/errors';
import type { GeneModel, PredictDb } from './model';
import { type SqlTable, withTables } from './sqlite';
import type { SqlValue } from './sqlite-pages';

/** Today's name of each column of `extra`, then that of 2016. */
const EXTRA_COLUMNS = [
  ['gene'],
  ['genename', 'gene_name'],
  ['gene_type'],
  ['n.snps.in.model', 'n.snps'],
  ['pred.perf.R2', 'R2'],
  ['pred.perf.pval', 'pval'],
  ['pred.perf.qval'],
  ['phi'],
];

/** The first of these columns that the table has, or −1. */
function findColumn({ columns }: SqlTable, ...names: string[]): number {
  const found = names.map((name) => columns.findIndex((column) => column.toLowerCase() === name.toLowerCase()));
  return found.find((column) => column >= 0) ?? -1;
}

const textOf = (value?: SqlValue): string | undefined => String(value ?? '') || undefined;

function numberOf(value?: SqlValue): number | undefined {
  const number = typeof value === 'number' ? value : Number(textOf(value));
  return Number.isNaN(number) ? undefined : number;
}

function readExtra(table: SqlTable, genes: Map<string, GeneModel>): void {
  const columns = EXTRA_COLUMNS.map((names) => findColumn(table, ...names));
  table.forEachRow((values) => {
    const [gene, name, type, ...numbers] = columns.map((column) => (column < 0 ? null : values[column]));
    const id = textOf(gene);
    if (id === undefined || genes.has(id)) return;
    const [nSnpsInModel, r2, pValue, qValue, phi] = numbers.map(numberOf);
    genes.set(id, { id, name: textOf(name), type: textOf(type), nSnpsInModel, r2, pValue, qValue, phi, weights: [] });
  });
}

function readWeights(path: string, table: SqlTable, snpKey: string, genes: Map<string, GeneModel>): void {
  const required = ['gene', snpKey, 'ref_allele', 'eff_allele', 'weight'];
  const [geneColumn, keyColumn, otherColumn, effectColumn, weightColumn] = required.map((name) => {
    if (findColumn(table, name) >= 0) return findColumn(table, name);
    const cause = `the table \`weights\` has no column ${quote(name)}; its columns are ${table.columns.map(quote).join(', ')}.`;
    throw badFile('MISSING_COLUMN', { path }, cause);
  });
  const varIdColumn = findColumn(table, 'varID');
  let gene: GeneModel | undefined;
  table.forEachRow((values) => {
    const id = textOf(values[geneColumn]) ?? '';
    const rsid = textOf(values[keyColumn]) ?? '';
    const weight = numberOf(values[weightColumn]);
    if (weight === undefined || !Number.isFinite(weight)) {
      const found = quote(String(values[weightColumn] ?? null));
      throw badFile(
        'NOT_A_NUMBER',
        { path },
        `the weight of ${quote(rsid)} for ${quote(id)} is ${found}, but a number is needed.`,
      );
    }
    if (gene?.id !== id) genes.set(id, (gene = genes.get(id) ?? { id, weights: [] }));
    gene.weights.push({
      rsid,
      varId: varIdColumn < 0 ? undefined : textOf(values[varIdColumn]),
      otherAllele: textOf(values[otherColumn])?.toUpperCase() ?? '',
      effectAllele: textOf(values[effectColumn])?.toUpperCase() ?? '',
      weight,
    });
  });
  if (!gene) throw badFile('EMPTY_FILE', { path }, 'the table `weights` has no rows.');
}

/** Some GTEx v8 models leave `chr` off their ids, which the genotypes of that release carry. */
function addChrPrefix(genes: GeneModel[]): void {
  const first = genes.find(({ weights }) => weights.length)?.weights[0].rsid ?? '';
  if (!first.includes('_b38') || first.includes('chr')) return;
  for (const { weights } of genes) for (const weight of weights) weight.rsid = `chr${weight.rsid}`;
}

/** Reads a model of either schema. `snpKey` is MetaXcan's --model_db_snp_key: the column to read in place of `rsid`. */
export function readPredictDb(path: string, { snpKey }: { snpKey?: string } = {}): Promise<PredictDb> {
  return withTables(path, ['weights', 'extra'], ([weights, extra]) => {
    if (!weights) throw badFile('NOT_A_MODEL', { path }, 'there is no table `weights`, which a model must have.');
    const byId = new Map<string, GeneModel>();
    if (extra) readExtra(extra, byId);
    readWeights(path, weights, snpKey ?? 'rsid', byId);
    const genes = [...byId.values()].sort((a, b) => (a.id < b.id ? -1 : 1));
    if (snpKey !== undefined) addChrPrefix(genes);
    return { path, genes, hasPhi: extra !== undefined && findColumn(extra, 'phi') >= 0 };
  });
}
