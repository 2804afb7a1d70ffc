import { badFile, quote } from '@locusmesh/errors';
import type { Database, SqlValue } from 'sql.js';
import type { GeneModel, PredictDb } from './model';
import { columnsOf, quoteName, withDatabase } from './sqlite';

/** Joins a row's texts, because fetching a string from SQLite costs far more than cutting one up. */
const UNIT_SEPARATOR = '\x1f';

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

function findColumn(columns: string[], names: string[]): string | undefined {
  const found = names.map((name) => columns.find((column) => column.toLowerCase() === name.toLowerCase()));
  return found.find((column) => column !== undefined);
}

const textOf = (value: SqlValue): string | undefined => (value === null || value === '' ? undefined : String(value));

function numberOf(value: SqlValue): number | undefined {
  const number = typeof value === 'number' ? value : Number(textOf(value));
  return Number.isNaN(number) ? undefined : number;
}

function readExtra(database: Database, genes: Map<string, GeneModel>): boolean {
  const columns = columnsOf(database, 'extra');
  const found = EXTRA_COLUMNS.map((names) => findColumn(columns, names));
  if (found[0] === undefined) return false;
  const selected = found.map((column) => (column === undefined ? 'NULL' : quoteName(column)));
  const rows = database.exec(`SELECT ${selected.join()} FROM extra`).flatMap(({ values }) => values);
  for (const [gene, name, type, ...numbers] of rows) {
    const id = textOf(gene);
    if (id === undefined || genes.has(id)) continue;
    const [nSnpsInModel, r2, pValue, qValue, phi] = numbers.map(numberOf);
    genes.set(id, { id, name: textOf(name), type: textOf(type), nSnpsInModel, r2, pValue, qValue, phi, weights: [] });
  }
  return found.at(-1) !== undefined;
}

function weightsQuery(path: string, database: Database, snpKey: string): string {
  const columns = columnsOf(database, 'weights');
  if (!columns.length) throw badFile('NOT_A_MODEL', { path }, 'there is no table `weights`, which a model must have.');
  const required = (name: string): string => {
    const column = findColumn(columns, [name]);
    if (column !== undefined) return quoteName(column);
    const cause = `the table \`weights\` has no column ${quote(name)}; its columns are ${columns.map(quote).join(', ')}.`;
    throw badFile('MISSING_COLUMN', { path }, cause);
  };
  const varId = findColumn(columns, ['varID']) === undefined ? 'NULL' : required('varID');
  const alleles = [`upper(${required('ref_allele')})`, `upper(${required('eff_allele')})`];
  const texts = [required('gene'), required(snpKey), varId, ...alleles].map((text) => `ifnull(${text}, '')`);
  return `SELECT ${texts.join(` || '${UNIT_SEPARATOR}' || `)}, ${required('weight')} FROM weights`;
}

function readWeights(path: string, database: Database, snpKey: string, genes: Map<string, GeneModel>): void {
  const statement = database.prepare(weightsQuery(path, database, snpKey));
  let gene: GeneModel | undefined;
  while (statement.step()) {
    const [texts, value] = statement.get();
    const [id, rsid, varId, otherAllele, effectAllele] = String(texts).split(UNIT_SEPARATOR);
    const weight = numberOf(value);
    if (weight === undefined || !Number.isFinite(weight)) {
      const cause = `the weight of ${quote(rsid)} for ${quote(id)} is ${quote(String(value))}, but a number is needed.`;
      throw badFile('NOT_A_NUMBER', { path }, cause);
    }
    if (gene?.id !== id) genes.set(id, (gene = genes.get(id) ?? { id, weights: [] }));
    gene.weights.push({ rsid, varId: varId || undefined, otherAllele, effectAllele, weight });
  }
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
  return withDatabase(path, (database) => {
    const byId = new Map<string, GeneModel>();
    const hasPhi = readExtra(database, byId);
    readWeights(path, database, snpKey ?? 'rsid', byId);
    const genes = [...byId.values()].sort((a, b) => (a.id < b.id ? -1 : 1));
    if (snpKey !== undefined) addChrPrefix(genes);
    return { path, genes, hasPhi };
  });
}
