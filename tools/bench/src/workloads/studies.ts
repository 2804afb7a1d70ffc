// Workloads on what `simulate study` writes.
import { join } from 'node:path';
import { openTable } from '@locusmesh/formats';
import { readTsv, succeed } from '@locusmesh/testing';
import { largestDifference, mean } from '../numbers';
import { type Workload, requireAtLeast, requireAtMost } from '../workload';

/** A whole genome, at the scale of 10. */
function makeStudy(folder: string, scale: number): void {
  const sizes = `--regions ${170 * scale} --variants ${500_000 * scale} --genes ${1000 * scale}`;
  succeed(folder, `simulate study ${sizes} --samples 1000 --contexts 2 --out .`);
  succeed(folder, 'ingest sumstats --gwas gwas.tsv.gz --ld-panel panel --out harmonised');
}

const STUDY = { inputs: 'study', make: makeStudy };

/** The values of a column in the rows with these names, in their order. */
async function lookUp(path: string, [key, value]: string[], names: string[]): Promise<number[]> {
  const table = await openTable(path);
  const [keyColumn, valueColumn] = [table.requireColumn(key), table.requireColumn(value)];
  const found = new Map(names.map((name) => [name, NaN]));
  await table.forEachRow((row) => {
    if (found.has(row.text(keyColumn))) found.set(row.text(keyColumn), row.number(valueColumn));
  });
  return [...found.values()];
}

async function checkScores(
  rows: Record<string, string>[],
  key: string,
  path: string,
  columns: string[],
): Promise<void> {
  const z = await lookUp(
    path,
    columns,
    rows.map((row) => row[key]),
  );
  const planted = rows.map((row) => Number(row.marginal_z));
  requireAtMost('The largest error in z', largestDifference(z, planted), 0.01);
}

async function checkPips(folder: string, path: string): Promise<void> {
  const causal = readTsv(folder, 'truth.tsv').filter(({ role, context }) => role === 'causal' && context !== 'NA');
  const pips = await lookUp(
    path,
    ['id', 'pip'],
    causal.map(({ id }) => id),
  );
  requireAtLeast('The mean PIP of causal genes', mean(pips.map((pip) => pip || 0)), 0.6);
}

const sumstats: Workload = {
  ...STUDY,
  name: 'sumstats',
  command: 'ingest sumstats --gwas gwas.tsv.gz --ld-panel panel --out {out}',
  check(folder, out) {
    const variants = readTsv(folder, 'truth.tsv').filter(({ context }) => context === 'NA');
    return checkScores(variants, 'id', join(out, 'sumstats.tsv'), ['variant', 'z']);
  },
};

const spredixcan: Workload = {
  ...STUDY,
  name: 'spredixcan',
  command:
    'twas spredixcan --model_db_path liver.db --covariance liver.txt.gz --gwas_file harmonised/sumstats.tsv --snp_column variant --effect_allele_column effect_allele --non_effect_allele_column other_allele --zscore_column z --output_file {out}/results.csv',
  check(folder, out) {
    const genes = readTsv(folder, 'truth.tsv').filter(({ context }) => context === 'liver');
    return checkScores(genes, 'gene', join(out, 'results.csv'), ['gene', 'zscore']);
  },
};

const ctwas: Workload = {
  ...STUDY,
  name: 'ctwas',
  command:
    'twas ctwas --gwas harmonised/sumstats.tsv --weights liver:expression:liver.db --weights adipose:expression:adipose.db --regions regions.tsv --ld-panel panel --gwas-n 100000 --out {out}',
  check: (folder, out) => checkPips(folder, join(out, 'finemap.tsv')),
};

const study: Workload = {
  ...STUDY,
  name: 'study',
  command: 'run study.yaml --out {out}',
  check: (folder, out) => checkPips(folder, join(out, 'ctwas/finemap.tsv')),
};

export const studyWorkloads = [sumstats, spredixcan, ctwas, study];
