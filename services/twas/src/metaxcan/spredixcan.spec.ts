import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { writePredictDb } from '@locusmesh/formats/predictdb';
import { locusmesh, readJson, readTsv, succeed, writeFiles } from '@locusmesh/testing';

const first = { rsid: 'rs1', varId: 'chr1_10_A_G_b38', otherAllele: 'A', effectAllele: 'G', weight: 1 };
const second = { rsid: 'rs2', varId: 'chr1_20_C_T_b38', otherAllele: 'C', effectAllele: 'T', weight: 2 };
const COVARIANCE = 'GENE RSID1 RSID2 VALUE\ng rs1 rs1 4\ng rs1 rs2 1\ng rs2 rs2 1\n';
const HEADER = 'SNP CHR BP A1 A2 Z P B\n';
const GWAS = `${HEADER}rs1 1 10 G A 3 0 1\nrs2 1 20 C T -2 1e-80 -1\n`;
const COMMAND = 'twas spredixcan --model_db_path a.db --covariance a.txt --gwas_file gwas --zscore_column Z --out out';
/** (1·2·3 + 2·1·2) / √(4 + 2·2·1 + 4) */
const Z = 10 / Math.sqrt(12);

async function folderWith(files: Record<string, string> = {}) {
  const folder = writeFiles({ 'a.txt': COVARIANCE, gwas: GWAS, ...files });
  await writePredictDb(join(folder, 'a.db'), [{ id: 'g', weights: [first, second] }]);
  await writePredictDb(join(folder, 'b.db'), [{ id: 'g', weights: [first] }]);
  return folder;
}
const zIn = (folder: string) => Number(readTsv(folder, 'out/results.csv', ',')[0].zscore);

it('turns a z-score to the allele that the model counts', async () => {
  const folder = await folderWith();
  expect(succeed(folder, COMMAND).stderr).toContain("100% of the model's SNPs used");
  expect(zIn(folder)).toBeCloseTo(Z, 12);
});

it('gives each of several models the table that it gets alone, even where p is 0', async () => {
  const folder = await folderWith();
  const rest = '--gwas_file gwas --pvalue_column P --beta_column B';
  succeed(folder, `twas spredixcan --model_db_path a.db b.db --covariance a.txt a.txt ${rest} --out both`);
  for (const name of ['a', 'b']) {
    succeed(folder, `twas spredixcan --model_db_path ${name}.db --covariance a.txt ${rest} --output_file ${name}.csv`);
    const text = (path: string) => readFileSync(join(folder, path), 'utf8');
    expect(text(`both/models/${name}.csv`)).toBe(text(`${name}.csv`));
  }
  expect(readTsv(folder, 'both/results.csv', ',').map(({ model }) => model)).toEqual(['a', 'b']);
});

it.each([
  ['position', 'x chr1 10 G A 3 1 1\ny 1 20 C T -2 1 1\nz 1 20 C G 9 1 1\n'],
  ['any', 'rs1 2 5 G A 3 1 1\nx 1 10 G A 9 1 1\nchr1_20_C_T_b38 2 6 C T -2 1 1\n'],
])('matches by %s, with a covariance named by varID', async (way, rows) => {
  const covariance = COVARIANCE.replaceAll('rs1', first.varId).replaceAll('rs2', second.varId);
  const folder = await folderWith({ gwas: HEADER + rows, 'a.txt': covariance });
  succeed(folder, `${COMMAND} --match_by ${way} --chromosome_column CHR --position_column BP`);
  expect(zIn(folder)).toBeCloseTo(Z, 12);
});

it('tells what became of each variant', async () => {
  const folder = await folderWith({ gwas: GWAS.replace('C T', 'G A') });
  succeed(folder, `${COMMAND} --variants_output used.tsv`);
  expect(readTsv(folder, 'used.tsv').map(({ status }) => status)).toEqual(['used', 'other_alleles']);
  expect(readJson(folder, 'out/summary.json')).toMatchObject({ models: [{ n_used: 1, n_other_alleles: 1 }] });
});

it.each([
  [{ gwas: `${HEADER}1:10 1 10 G A 3 1 1\n` }, /0% .* "rs1", and the GWAS's like "1:10"/],
  [{ gwas: `${HEADER}rs1 1 10 C T 3 1 1\n` }, /0% .* other alleles/],
  [{ gwas: `${HEADER}rs1 1 10 G A NA 1 1\n` }, /0% .* usable statistic/],
  [{ 'a.txt': COVARIANCE.replaceAll('g ', 'h ') }, /another model .* "h"/],
])('gives the cause when no variant can be used (%#)', async (files, cause) => {
  const folder = await folderWith(files);
  expect(locusmesh(folder, COMMAND)).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
  expect(readdirSync(folder)).not.toContain('out');
});
