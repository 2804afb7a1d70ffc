import { locusmesh, readJson, readTsv, succeed, writeFiles } from '@locusmesh/testing';

const SITES = ['100 a A G', '200 b C T', '300 c A T', '400 d A AT', '400 e AT A', '500 f A C', '600 g C G'];
// ALT is at frequency 0.25 everywhere.
const PANEL = [
  '#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT s t',
  ...SITES.map((site) => `chr1 ${site} . . . GT 0/0 0/1`),
]
  .join('\n')
  .replaceAll(' ', '\t');
const folderWith = (rows) =>
  writeFiles({ 'p.vcf': PANEL, 'g.txt': ['CHR POS SNP EA NEA EAF BETA SE P', ...rows].join('\n') });
const COMMAND = 'ingest sumstats --gwas g.txt --out out';
const cellsOf = (folder, name, columns) => readTsv(folder, name).map((row) => columns.map((c) => row[c]).join(' '));

it('restates every effect for the counted allele, and accounts for every row', () => {
  const folder = folderWith([
    '1 200 b G A 0.7 2 1 3.1e-452',
    '1 100 a A G 0.7 1 1 0',
    '1 300 c T A 0.7 3 1 0.1',
    '1 400 e AT A 0.7 4 1 0.1',
    '1 400 x AT A 0.7 4 1 0.1',
    '1 500 f A G 0.7 5 1 0.1',
    '1 600 g C G 0.55 6 1 0.1',
    '1 700 h A G 0.7 7 1 0.1',
    '1 100 a G A 0.3 -1 1 0.1',
  ]);
  succeed(folder, `${COMMAND} --ld-panel p.vcf`);
  expect(cellsOf(folder, 'out/sumstats.tsv', ['variant', 'effect_allele', 'z', 'eaf', 'p'])).toEqual([
    'a G -1 0.3 0.3173105079',
    'b T -2 0.3 3.1e-452',
    'c T -3 0.3 0.1',
    'e A -4 0.3 0.1',
  ]);
  expect(cellsOf(folder, 'out/dropped.tsv', ['row', 'variant', 'reason']).sort()).toEqual([
    '5 x ambiguous_match',
    '6 f allele_mismatch',
    '7 g palindromic',
    '8 h not_in_panel',
    '9 a duplicate',
  ]);
  expect(readJson(folder, 'out/summary.json')).toMatchObject({ n_rows: 9, n_swapped: 4, n_strand_flipped: 2 });
});

it('keeps the file’s own order and alleles without a panel', () => {
  const folder = folderWith(['23 9 . T A NA 1 1 1', '1 5 b A G NA 1 1 1', '1 5 c A G NA 2 1 1', '1 5 d G A NA 2 1 1']);
  succeed(folder, COMMAND);
  const columns = ['variant', 'chrom', 'pos', 'effect_allele'];
  expect(cellsOf(folder, 'out/sumstats.tsv', columns)).toEqual(['X:9:A:T X 9 T', 'd 1 5 G']);
  expect(readJson(folder, 'out/summary.json')).toMatchObject({ dropped: { conflicting_duplicate: 2 } });
});

it.each([
  ['1 201 b C T', '', /"b" at 1:201, and the panel "b" at 1:200.*another genome build.*--match-by id/],
  ['NC_1 200 x C T', '', /"x" at NC_1:200.*share no chromosome/],
  ['1 200 x C T', '--match-by id', /another style of identifier/],
  ['1 200 b A C', '', /have other alleles/],
])('names the likely cause when %s finds nothing', (row, flags, cause) => {
  const { status, stderr } = locusmesh(folderWith([`${row} 0.2 1 1 0.1`]), `${COMMAND} --ld-panel p.vcf ${flags}`);
  expect([status, stderr]).toEqual([2, expect.stringMatching(cause)]);
});
