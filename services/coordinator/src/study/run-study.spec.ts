import { existsSync, readFileSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import {
  canRun,
  contentsOf,
  locusmesh,
  readJson,
  readTsv,
  startLocusmesh,
  succeed,
  tempFolder,
  until,
  writeFiles,
} from '@locusmesh/testing';
import { inBrowser } from '@locusmesh/testing/browser';

const folder = tempFolder();
const INPUTS = 'gwas: { path: gwas.tsv.gz }\nld_panel: panel\n';
const study = (text) => writeFiles({ 'other.yaml': text }, folder);
const resultsIn = (out) =>
  existsSync(join(folder, out, '.locusmesh/results')) ? readdirSync(join(folder, out, '.locusmesh/results')) : [];
let first;

beforeAll(() => {
  succeed(folder, 'simulate study --out . --regions 40 --variants 20000 --genes 120 --samples 300');
  succeed(folder, 'run study.yaml --out out');
  first = contentsOf(join(folder, 'out'));
});

it('finds the planted variants and genes, with the right signs', () => {
  const truth = readTsv(folder, 'truth.tsv');
  const variants = new Map(readTsv(folder, 'out/variants.tsv').map((row) => [row.variant, row]));
  const strong = truth.filter(({ gene, effect_z }) => gene === 'NA' && Math.abs(effect_z) >= 8);
  expect(strong.length).toBeGreaterThan(1);
  for (const { id, marginal_z } of strong) {
    expect(variants.get(id).cs).not.toBe('NA');
    expect(Number(variants.get(id).z)).toBeCloseTo(Number(marginal_z), 3);
  }
  const genes = new Map(
    readTsv(folder, 'out/genes.tsv').map((row) => [`${row.gene} ${row.context}`, Number(row.twas_z)]),
  );
  const planted = truth.filter(({ gene }) => gene !== 'NA');
  expect(genes.size).toBe(240);
  for (const { gene, context, marginal_z } of planted)
    expect(genes.get(`${gene} ${context}`)).toBeCloseTo(Number(marginal_z), 3);
});

it('gives bystanders a large TWAS z and a PIP near zero, and the causal genes a high one', () => {
  const genes = new Map(readTsv(folder, 'out/genes.tsv').map((row) => [`${row.gene} ${row.context}`, row]));
  const resultsOf = (wanted) =>
    readTsv(folder, 'truth.tsv').flatMap(({ role, gene, context, marginal_z }) =>
      role === wanted && Math.abs(marginal_z) > 6 ? (genes.get(`${gene} ${context}`) ?? []) : [],
    );
  expect(Math.max(...resultsOf('causal').map((row) => Number(row.ctwas_pip)))).toBeGreaterThan(0.9);
  expect(Math.min(...resultsOf('ld_only').map((row) => Number(row.ctwas_pip)))).toBeLessThan(0.1);
});

it('says why cTWAS cannot run, and goes on', () => {
  const text = `${INPUTS}regions: regions.tsv\nmodels: [{ path: liver.db, covariance: liver.txt.gz }]\n`;
  const options = 'finemap: { p_threshold: 1e-300 }\nctwas: { min_group_size: 500 }';
  expect(succeed(study(text + options), 'run other.yaml --out few').stderr).toMatch(/cTWAS did not run.*too few genes/);
  expect(readTsv(folder, 'few/genes.tsv')[0].ctwas_pip).toBe('NA');
});

it('stops if the machine is too small for a region, so that a larger one does not find it stored as failed', () => {
  writeFiles({ 'small.cjs': 'process.constrainedMemory = () => 1e8;' }, folder);
  const options = 'finemap: { method: beatrice, p_threshold: 1e-20, neural_network: [4096, 4096, 4096] }';
  const small = { NODE_OPTIONS: '--require ./small.cjs' };
  expect(
    locusmesh(study(`${INPUTS}regions: regions.tsv\n${options}`), 'run other.yaml --out small', small),
  ).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/needs at least .* and this machine has 100 MB/),
  });
});

it('gives the same bytes on one thread, and after being stopped or killed', async () => {
  for (const [signal, status] of [
    ['SIGINT', 130],
    ['SIGKILL', null],
  ]) {
    const before = resultsIn('again').length;
    const run = startLocusmesh(folder, 'run study.yaml --out again --threads 1');
    await until('a finished task', () => resultsIn('again').length > before);
    expect((await run.stop(signal)).status).toBe(status);
    expect(readdirSync(join(folder, 'again'))).toEqual(['.locusmesh']);
  }
  const written = (name) => statSync(join(folder, 'again/.locusmesh/results', name)).ino;
  const finished = resultsIn('again');
  const before = finished.map(written);
  succeed(folder, 'run study.yaml --out again --threads 1');
  expect(finished.map(written)).toEqual(before);
  expect(contentsOf(join(folder, 'again'))).toEqual(first);
  expect(readdirSync(join(folder, 'again/.locusmesh/tmp'))).toEqual([]);
});

it('writes again only the outputs that were changed or lost', () => {
  const inode = () => statSync(join(folder, 'out/variants.tsv')).ino;
  const before = inode();
  writeFiles({ 'out/genes.tsv': 'edited' }, folder);
  rmSync(join(folder, 'out/report.html'));
  succeed(folder, 'run study.yaml --out out');
  expect([contentsOf(join(folder, 'out')), inode()]).toEqual([first, before]);
});

it('redoes only what an option changes, and clears away what no longer holds', () => {
  succeed(study(`${INPUTS}regions: regions.tsv\n`), 'run other.yaml --out options');
  const before = resultsIn('options').length;
  succeed(study(`${INPUTS}regions: regions.tsv\nfinemap: { p_threshold: 1e-300 }`), 'run other.yaml --out options');
  expect(resultsIn('options').length).toBe(before + 1);
  expect(readTsv(folder, 'options/regions.tsv')).toEqual([]);
  expect(Object.keys(contentsOf(join(folder, 'options'))).filter((name) => name.startsWith('finemap'))).toEqual([]);
  const { provenance, warnings } = readJson(folder, 'options/summary.json');
  expect(provenance.options).toMatchObject({ 'finemap.p_threshold': '1e-300', 'finemap.coverage': '0.95' });
  expect(provenance.inputs['regions.tsv']).toBe(contentsOf(folder)['regions.tsv']);
  expect(warnings).toEqual([expect.stringMatching(/nothing was fine-mapped/)]);
});

it('fine-maps with BEATRICE on request, and takes only its options then', () => {
  const [strongest] = readTsv(folder, 'truth.tsv')
    .filter(({ gene }) => gene === 'NA')
    .sort((a, b) => Math.abs(b.marginal_z) - Math.abs(a.marginal_z));
  writeFiles({ 'one.tsv': `chrom start stop\n${strongest.region.replaceAll('_', ' ')}\n` }, folder);
  const text = `${INPUTS}regions: one.tsv\nfinemap: { method: beatrice, max_iter: 500`;
  succeed(study(`${text} }`), 'run other.yaml --out beatrice');
  expect(readTsv(folder, 'beatrice/credible_sets.tsv').map(({ variant }) => variant)).toContain(strongest.id);
  expect(readJson(folder, 'beatrice/summary.json').provenance.options).toMatchObject({ 'finemap.max_iter': '500' });
  expect(locusmesh(study(`${text}, refine: true }`), 'run other.yaml --out refused').stderr).toMatch(
    /no key "finemap.refine"/,
  );
});

it('works out from the panel a covariance that is not given', () => {
  succeed(
    study(`${INPUTS}models: [liver.db]\nctwas: false\nfinemap: { p_threshold: 1e-300 }`),
    'run other.yaml --out own',
  );
  const zOf = (out) =>
    readTsv(folder, `${out}/genes.tsv`).flatMap((row) =>
      row.context === 'liver' ? Number(row.twas_z).toFixed(5) : [],
    );
  expect(zOf('own')).toEqual(zOf('out'));
});

it('reads a study file as Windows saves it', () => {
  const text = `\ufeffname: étude\r\ngwas: gwas.tsv.gz\r\nmodels:\r\n  - { path: liver.db, covariance: liver.txt.gz, context: no }\r\n`;
  succeed(study(Buffer.from(text, 'utf16le')), 'run other.yaml --out windows');
  expect([readJson(folder, 'windows/summary.json').name, readTsv(folder, 'windows/genes.tsv')[0].context]).toEqual([
    'étude',
    'no',
  ]);
});

it.each([
  [
    `${INPUTS}finemap:\n  coverge: 0.9`,
    'other.yaml, line 4: there is no key "finemap.coverge". Did you mean coverage?',
  ],
  [`${INPUTS}finemap: { coverage: 95 }`, 'other.yaml, line 3: finemap.coverage must be above 0 and at most 1, not 95.'],
  ['ld_panel: panel', 'other.yaml, line 1: gwas is required.'],
  [`${INPUTS}regions: [a, b]`, 'other.yaml, line 3: regions must be a path.'],
  [`${INPUTS}ld_panel: panel`, 'other.yaml, line 3: the key "ld_panel" is repeated'],
  [`${INPUTS}models: [liver.db, kidney.db]`, 'kidney.db: there is no such file.'],
  [`${INPUTS}models: [{ path: liver.db, context: ../x }]`, 'cannot name a folder'],
  [`${INPUTS}version: 2`, 'version must be at least 1 and at most 1'],
  ['gwas: gwas.tsv.gz\nmodels: [liver.db]', 'has no covariance, and there is no ld_panel'],
])('refuses a bad study before any work (%#)', (text, sentence) => {
  expect(locusmesh(study(text), 'run other.yaml --out refused')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(sentence),
  });
  expect(existsSync(join(folder, 'refused'))).toBe(false);
});

it('never writes over its own inputs', () => {
  const regions = readFileSync(join(folder, 'regions.tsv'));
  const { status, stderr } = locusmesh(study('gwas: gwas.tsv.gz\nregions: regions.tsv'), 'run other.yaml --out .');
  expect([status, readFileSync(join(folder, 'regions.tsv'))]).toEqual([2, regions]);
  expect(stderr).toMatch(/regions.tsv: an output would replace this input/);
});

(canRun('chromium', '--version') ? it : it.skip)('writes a report whose peaks and genes open their loci', async () => {
  const name = '<img src=x onerror=alert(1)></script>';
  const causal = readTsv(folder, 'truth.tsv').find(({ role, gene }) => role === 'causal' && gene !== 'NA');
  const { chrom, pos, variant } = readTsv(folder, 'out/variants.tsv').find(
    ({ region, cs }) => region === causal.region && cs !== 'NA',
  );
  writeFiles({ 'known.tsv': `chr\tposition\n${chrom}\t${pos}\n` }, folder);
  const text = readFileSync(join(folder, 'study.yaml'), 'utf8')
    .replace('simulated', `"${name}"`)
    .replace('report: {', 'report: { known_variants: known.tsv,');
  succeed(study(text), 'run other.yaml --out report');
  const problems = await inBrowser(join(folder, 'report/report.html'), async (page) => {
    expect(await page.locator('h1').textContent()).toBe(name);
    const peak = await page.locator('svg[aria-label="Manhattan plot"] [fill="#0072b2"]').first().boundingBox();
    await page.mouse.click(peak.x + peak.width / 2, peak.y + peak.height / 2);
    await page
      .locator(`main[data-locus="${readTsv(folder, 'report/regions.tsv')[0].region}"] svg[aria-label="Fine-mapping"]`)
      .waitFor();
    await page.goBack();
    await page.getByRole('link', { name: causal.gene }).first().click();
    await page.locator(`main[data-locus="${causal.region}"] svg[aria-label="TWAS beside cTWAS"]`).waitFor();
    const genes = page.getByRole('region', { name: 'Genes', exact: true });
    expect(await genes.locator('.note').textContent()).toContain(`given ${variant}.`);
    const [, z, p, conditional, , correlation] = await genes
      .locator('tbody tr')
      .first()
      .locator('td')
      .allTextContents();
    expect([Number(z), correlation]).toEqual([expect.closeTo(Number(causal.marginal_z), 1), '1']);
    expect(Number(conditional)).toBeGreaterThan(1000 * Number(p));
    await page.getByRole('button', { name: 'Methods' }).click();
    expect(await page.getByRole('region', { name: 'Papers to cite' }).textContent()).toMatch(
      /SuSiE.*S-PrediXcan.*cTWAS/,
    );
  });
  expect(problems).toEqual([]);
});
