import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { canRun, locusmesh, readTsv, startServer, stopAll, succeed, writeFiles } from '@locusmesh/testing';
import { inBrowser } from '@locusmesh/testing/browser';

const ODD = '<img src=x onerror=alert(1)></script>';
const table = (...rows) => rows.map((cells) => `${cells.join('\t')}\n`).join('');
const fillers = Array.from({ length: 10 }, (_, i) => [
  'blood',
  'NA',
  'NA',
  'NA',
  '',
  1,
  'LDL',
  `F${i}`,
  1.2e6 + i,
  1.21e6,
  0.5,
  0,
  0.5,
  'NA',
]);
const folder = writeFiles({
  'twas.txt': table(
    'tissue locus locstart locstop index chr pheno genename genestart genestop p SignifGene p_meta p_conditional'.split(
      ' ',
    ),
    ['blood', 1, 1e6, 2e6, 'A', 'chr1', 'LDL', 'A', 1.4e6, 1.42e6, 1e-12, 1, 0.01, 1e-2],
    ['blood', 'NA', 'NA', 'NA', '', 1, 'LDL', ODD, 1.41e6, 1.43e6, 1e-11, 1, 0.2, 'NA'],
    ['blood', 'NA', 'NA', 'NA', '', 1, 'LDL', '=1+1', 1.7e6, 1.72e6, 0.3, 0, 0.2, 'NA'],
    ...fillers,
    ['blood', 2, 5e6, 6e6, 'B', 2, 'LDL', 'B', 5.4e6, 5.5e6, 0, 1, 'NA', 'NA'],
    ['blood', 3, 8e6, 9e6, 'C', 3, 'LDL', 'C', 1, 2, 0.5, 0, 'NA', 'NA'],
    ['liver', 'NA', 'NA', 'NA', '', 1, 'LDL', 'A', 1.4e6, 1.42e6, 1e-3, 0, 'NA', 'NA'],
  ),
  'weights.txt': table(
    'rsid genename weight ref_allele eff_allele chr position'.split(' '),
    ['rs1', 'A', -0.2, 'G', 'A', 1, 1.39e6],
    ['rs2', 'A', 0.1, 'C', 'G', 1, 1.5e6],
  ),
  'corr.tsv': table(['gene', 'A', '=1+1', 'B'], ['A', 1, -0.4, 0], ['=1+1', -0.4, 1, 0], ['B', 0, 0, 1]),
  'known.txt': table(
    'chr position genename incohort effectallele otherallele'.split(' '),
    [1, 1.5e6, 'X; =1+1', 1, 'T', 'C'],
    [1, 1.6e6, 'NA', 0, 'A', 'C'],
  ),
  'known_gwas.txt': table(['SNP', 'PVAL', 'Locus'], ['1:1500000:C:T', 1e-4, 1]),
  'genes.txt': table(['genename', 'genestatus'], ['X', 1]),
  'gwas.txt': table(
    ['SNP', 'PVAL', 'LOCUS'],
    ['1:1390000:A:G', 1e-9, 1],
    ['1:1500000:C:T', 1e-4, 1],
    ['2:5400000:A:C', '1e-400', 2],
  ),
  'ld.txt': table(
    'chra posa chrb posb corrab locus'.split(' '),
    [1, 1390000, 1, 1390000, 1, 1],
    [1, 1390000, 1, 1500000, 0.2, 1],
  ),
  'bands.txt': table(['chr1', 0, 3e6, 'p1', 'gneg'], ['chr1', 3e6, 9e6, 'q1', 'gpos50']),
  'own.js': 'document.title = "</script> ran";',
});
const COMMAND = `report --twas-result twas.txt --pvalthresh 6 --weight-tbl weights.txt --pred-exp-corr corr.tsv --known-variants known.txt
  --known-gwas known_gwas.txt --db-genes genes.txt --all-gwas gwas.txt --ld-gwas ld.txt --conditional-present --meta-present --meta-thresh 1e-4
  --multiple-tissues --primary-tissue blood --ideogram-present --cytoband-ds bands.txt --head-details <b>Ours</b><u/onclick=x>`;
let stderr;

beforeAll(() => {
  ({ stderr } = succeed(folder, `${COMMAND} --add-server own.js --tables --out out`));
});
afterAll(stopAll);

it('links weights by position and alleles, and matches gene names whole', () => {
  expect(
    readTsv(folder, 'out/loci.tsv').map(({ index_gene, index_variant, n_genes, n_drawn, n_links }) =>
      [index_gene, index_variant, n_genes, n_drawn, n_links].join(),
    ),
  ).toEqual(['A,rs1,13,3,1', 'B,NA,1,1,0', 'NA,NA,0,0,0']);
  expect(readTsv(folder, 'out/known.tsv').map(({ gene_status, in_gwas }) => gene_status + in_gwas)).toEqual([
    'not_significant1',
    'unknown0',
  ]);
  expect(
    readTsv(folder, 'out/genes.tsv')
      .slice(0, 3)
      .map(({ colour }) => colour),
  ).toEqual(['#FF0000', 'NA', '#333FFF']);
  expect(stderr).toContain(`no correlation with the index gene for ${ODD}`);
});

it('refuses a missing column by name', () => {
  const { status, stderr: said } = locusmesh(folder, `${COMMAND.replace('weights.txt', 'genes.txt')} --out bad`);
  expect([status, said]).toEqual([2, expect.stringMatching(/genes.txt: there is no column rsid/)]);
});

it("takes no script on a server, and only plain formatting of the user's HTML", async () => {
  const { address } = await startServer(folder);
  expect(locusmesh(folder, `${COMMAND} --add-server own.js --out there --server ${address}`).stderr).toMatch(
    /--add-server runs your own code/,
  );
  succeed(folder, `${COMMAND} --out there --server ${address}`);
  expect(
    ['out', 'there'].map((out) => readFileSync(join(folder, out, 'report.html'), 'utf8').includes('onclick=x')),
  ).toEqual([true, false]);
});

(canRun('chromium', '--version') ? it : it.skip)(
  'can be explored in a browser, without an error or a request',
  async () => {
    const problems = await inBrowser(join(folder, 'out/report.html'), async (page) => {
      const panel = (name) => page.getByRole('region', { name, exact: true });
      const mirror = panel('TWAS and GWAS');
      const labels = mirror.locator('[aria-label=labels] text');
      const heightOfA = async () => Number(await labels.filter({ hasText: /^A$/ }).getAttribute('y'));
      const ticks = () => mirror.locator('[aria-label="x-axis tick label"] text').allTextContents();
      const download = async (from, name) => {
        const [saved] = await Promise.all([page.waitForEvent('download'), from.getByRole('button', { name }).click()]);
        return readFileSync(await saved.path());
      };

      const marginal = await heightOfA();
      expect([await page.title(), await page.locator('section').count()]).toEqual(['</script> ran', 10]);
      expect((await labels.allTextContents()).sort()).toEqual([ODD, '=1+1', 'A']);
      const boxes = await Promise.all((await labels.all()).map((label) => label.boundingBox()));
      const overlap = (a, b) =>
        a !== b && a.x < b.x + b.width && b.x < a.x + a.width && a.y + 2 < b.y + b.height && b.y + 2 < a.y + a.height;
      expect(boxes.filter((a) => boxes.some((b) => overlap(a, b)))).toEqual([]);

      await page.getByRole('button', { name: 'Conditional', exact: true }).click();
      await mirror.getByText('TWAS, conditional').waitFor();
      expect(await heightOfA()).toBeGreaterThan(marginal + 50);

      const whole = await ticks();
      await mirror.getByRole('button', { name: 'Zoom in' }).click();
      expect((await ticks())[0]).toBe('1.25');
      await mirror.locator('.figure').press('ArrowRight');
      expect((await ticks())[0]).toBe('1.35');
      await mirror.locator('.figure').press('0');
      expect(await ticks()).toEqual(whole);
      await mirror.getByRole('button', { name: 'not reported' }).press('Enter');
      expect(await labels.allTextContents()).toEqual(['=1+1']);
      expect((await download(mirror, 'Save as SVG')).toString()).toMatch(/^<svg [^>]*xmlns=.*=1\+1/s);
      expect((await download(mirror, 'Save as PNG')).toString('latin1', 1, 4)).toBe('PNG');

      const node = panel('Network').getByRole('button', { name: 'rs1' });
      await node.click();
      expect(await node.getAttribute('fill')).toBe('#8e24aa');

      const genes = panel('TWAS results');
      const names = () => genes.locator('tbody td:nth-child(5)').allTextContents();
      await genes.getByRole('button', { name: 'p shown' }).click();
      expect((await names()).slice(0, 3)).toEqual([ODD, 'A', '=1+1']);
      await genes.getByRole('button', { name: 'Next page' }).click();
      expect(await names()).toHaveLength(3);
      await genes.getByRole('searchbox').fill('=1');
      expect(await names()).toEqual(['=1+1']);
      expect((await download(genes, 'Save as CSV')).toString()).toContain(`,"'=1+1",`);

      await page.setViewportSize({ width: 375, height: 700 });
      for (const locus of [2, 3]) {
        await page.getByLabel('Locus', { exact: true }).selectOption({ index: locus - 1 });
        await page.locator(`main[data-locus="${locus}"] svg[aria-label="Locus zoom"]`).waitFor();
        expect(await page.locator('main').innerHTML()).not.toMatch(/NaN|Infinity/);
        expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(375);
      }
      expect(page.url()).toMatch(/#locus=3$/);
    });
    expect(problems).toEqual([]);
  },
);
