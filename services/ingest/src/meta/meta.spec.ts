import { expectAllClose, readJson, readTsv, succeed, writeFiles } from '@locusmesh/testing';

const HEADER = 'CHR POS SNP EA NEA BETA SE N\n';
const COHORTS = {
  a: `${HEADER}10 5 x A G 1 1 100\n2 7 y C T 1 1 100\n`,
  b: `${HEADER}10 5 x c t -5 1 100\n2 7 y C G 1 1 100\n`,
};

it.each([
  ['fixed', [3, 0.5 ** 0.5, 18 ** 0.5, 8, 87.5, 7]],
  ['random', [3, 2, 1.5, 8, 87.5, 7]],
  ['samplesize', [NaN, NaN, 18 ** 0.5, 8, 87.5, NaN]],
])('pools a swapped cohort on the other strand by the %s method', (method, expected) => {
  const folder = writeFiles(COHORTS);
  const { stderr } = succeed(folder, `ingest meta --gwas a --gwas b --method ${method} --out out`);
  expect(stderr).toContain('b: dropped 1 row allele_mismatch (such as "y")');
  expect(readJson(folder, 'out/summary.json')).toMatchObject({
    cohorts: [{ n_strand_flipped: 0 }, { n_strand_flipped: 1 }],
  });
  const [y, x] = readTsv(folder, 'out/sumstats.tsv');
  expect(y).toMatchObject({ variant: 'y', direction: '+?', q: 'NA', tau2: 'NA', z: '1' });
  expect(x).toMatchObject({ effect_allele: 'A', direction: '++', n: '200' });
  const found = ['beta', 'se', 'z', 'q', 'i2', 'tau2'].map((column) => Number(x[column]));
  expectAllClose(found, expected, { relative: 1e-9 });
});

it('matches cohorts without identifiers whichever allele comes first', () => {
  const folder = writeFiles({ a: 'CHR POS EA NEA BETA SE\n1 5 A G 1 1', b: 'CHR POS EA NEA BETA SE\n1 5 G A 1 1' });
  succeed(folder, 'ingest meta --gwas a b --out out');
  expect(readTsv(folder, 'out/sumstats.tsv')).toMatchObject([{ variant: '1:5:G:A', beta: '0', direction: '+-' }]);
});

it.each([
  ['T C', true],
  ['G A', false],
])('doubts an A/T variant only where another variant is on the other strand (%s)', (alleles, isDoubted) => {
  const cohort = (first: string) => `${HEADER}1 5 x ${first} 1 1 100\n1 7 y A T 1 1 100\n`;
  const { stderr } = succeed(writeFiles({ a: cohort('A G'), b: cohort(alleles) }), 'ingest meta --gwas a b --out out');
  expect(stderr.includes('b: found 1 variant on the other strand, yet took 1 A/T or C/G variant')).toBe(isDoubted);
});
