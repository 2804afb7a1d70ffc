// Each command on one small study: two regions, each with a causal gene and a gene that shares a variant with it.
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { BedWriter } from '@locusmesh/formats/panel';
import { writePredictDb } from '@locusmesh/formats/predictdb';
import { rList, rMatrix, rStrings, writeRData } from '@locusmesh/formats/rds';
import { Random, toMatrix } from '@locusmesh/math';
import { expectAllClose, locusmesh, readJson, readTsv, succeed, tempFolder, writeFiles } from '@locusmesh/testing';

const random = new Random(1);
const PEOPLE = Array.from({ length: 200 }, (_, i) => `p${i}`);
const VARIANTS = [1, 2, 3, 11, 12, 13].map((pos) => ({
  id: `rs${pos}`,
  pos,
  z: pos % 10 === 3 ? 0 : 8,
  copies: PEOPLE.map(() => random.integer(3)),
}));
const GENES = Object.entries({ a: [0, 1], b: [1, 2], c: [3, 4], d: [4, 5] }).map(([id, places]) => ({
  id,
  variants: places.map((j) => VARIANTS[j]),
}));
const TRAIT = PEOPLE.map((_, i) => VARIANTS[0].copies[i] + VARIANTS[1].copies[i] + random.normal());
const PRIORS =
  '--niter 0 --min-group-size 1 --init-group-prior x|y=0.05,SNP=0.002 --init-group-prior-var x|y=50,SNP=50';
const CTWAS = `twas ctwas --gwas gwas.tsv --regions regions.tsv ${PRIORS} --out out`;

const lines = (rows: unknown[][]) => rows.map((cells) => `${cells.join('\t')}\n`).join('');
const column = (folder: string, name: string, key: string) => readTsv(folder, name).map((row) => Number(row[key]));
const snpTable = (variants: typeof VARIANTS) =>
  lines([
    ['chrom id pos alt ref variance'.replaceAll(' ', '\t')],
    ...variants.map(({ id, pos }) => [1, id, pos, 'A', 'G', 1]),
  ]);

function writeFusionModels(folder: string) {
  mkdirSync(join(folder, 'fusion'));
  for (const { id, variants } of GENES) {
    const snps = [['1', '1'], variants.map((variant) => variant.id), ['0', '0'], ['0', '0'], ['G', 'A'], ['A', 'G']];
    writeRData(join(folder, `fusion/${id}.wgt.RDat`), [
      ['wgt.matrix', rMatrix(toMatrix([[-1], [1]], ''), undefined, ['lasso'])],
      ['snps', rList(snps.map((values, k) => [`V${k}`, rStrings(values)] as const))],
      ['cv.performance', rMatrix(toMatrix([[0.123], [0.01]], ''), ['rsq', 'pval'], ['lasso'])],
    ]);
  }
}

async function study() {
  const identity = '1 0 0\n0 1 0\n0 0 1\n';
  const covariance = GENES.flatMap(({ id, variants: [u, v] }) => [
    [id, u.id, u.id, 1],
    [id, u.id, v.id, 0],
    [id, v.id, v.id, 1],
  ]);
  const folder = writeFiles(
    {
      'gwas.tsv': lines([['SNP', 'A1', 'A2', 'Z'], ...VARIANTS.map(({ id, z }) => [id, 'C', 'T', -z])]),
      'regions.tsv': 'chrom start stop region_id\n1 10 20 second\n1 0 10 first\n',
      'models/m.txt': lines([['GENE', 'RSID1', 'RSID2', 'VALUE'], ...covariance]),
      'fusion.pos': lines([
        ['WGT', 'ID', 'CHR', 'P0', 'P1'],
        ...GENES.map(({ id }) => [`fusion/${id}.wgt.RDat`, id, 1, 1, 2]),
      ]),
      'map.tsv': 'region_id LD_file SNP_file\nfirst 1.ld 1.snp\nsecond 2.ld 2.snp\n',
      ...{
        '1.ld': identity,
        '2.ld': identity,
        '1.snp': snpTable(VARIANTS.slice(0, 3)),
        '2.snp': snpTable(VARIANTS.slice(3)),
      },
      dosages: lines(VARIANTS.map(({ id, pos, copies }) => [1, id, pos, 'G', 'A', 0.5, ...copies])),
      samples: lines(PEOPLE.map((id) => [id, id])),
      phenotype: lines(TRAIT.map((y) => [y])),
      traits: lines([['IID', 'y'], ...TRAIT.map((y, i) => [PEOPLE[i ^ 1], y])]),
    },
    tempFolder(),
  );
  const panel = new BedWriter((suffix) => join(folder, `panel1${suffix}`), PEOPLE);
  for (const { id, pos, copies } of VARIANTS) panel.add({ id, chrom: '1', pos, counted: 'A', other: 'G' }, copies);
  panel.close();
  const weightOf = ({ id, pos }: (typeof VARIANTS)[0]) => ({
    rsid: id,
    varId: `chr1_${pos}_G_A_b38`,
    effectAllele: 'A',
    otherAllele: 'G',
    weight: 1,
  });
  await writePredictDb(
    join(folder, 'models/m.db'),
    GENES.map(({ id, variants }) => ({ id, weights: variants.map(weightOf) })),
  );
  writeFusionModels(folder);
  return folder;
}

describe('ctwas', () => {
  const STORED = `${CTWAS} --weights x:y:models/m.db --ld-map map.tsv --ld-format txt`;

  it('finds the causal genes from FUSION weights and a panel, on the other strand, and draws their loci', async () => {
    const folder = await study();
    const { stdout } = succeed(folder, `${CTWAS} --weights x:y:fusion --ld-panel panel1`);
    expect(stdout).toMatch(/PIP above 0.8: 2 \((a, c|c, a)\)/);
    expect(column(folder, 'out/gene_z.tsv', 'z').every((z) => z > 5)).toBe(true);
    expect(readFileSync(join(folder, 'out/loci/first.svg'), 'utf8')).toContain('Chromosome 1');
  });

  it('names a region whose LD is damaged or absent, keeps the other, and sees the repair', async () => {
    const folder = writeFiles({ '2.ld': '1 0\n0 1\n' }, await study());
    expect(succeed(folder, STORED).stderr).toMatch(
      /region second could not be fine-mapped.*2\.ld: the matrix is 2 × 2/,
    );
    expect(readJson(folder, 'out/summary.json')).toMatchObject({ n_regions_finemapped: 1, failed_regions: ['second'] });
    writeFiles({ '2.ld': '1 0 0\n0 1 0\n0 0 1\n' }, folder);
    rmSync(join(folder, '1.ld'));
    succeed(folder, STORED);
    expect(readJson(folder, 'out/summary.json')).toMatchObject({ n_regions_finemapped: 1, failed_regions: ['first'] });
  });

  it('finds weights by position where ids differ, and otherwise says so', async () => {
    const folder = await study();
    for (const name of ['gwas.tsv', '1.snp', '2.snp'])
      writeFiles({ [name]: readFileSync(join(folder, name), 'utf8').replaceAll('rs', 'v') }, folder);
    expect(locusmesh(folder, STORED)).toMatchObject({ status: 2, stderr: expect.stringMatching(/"rs1".*"v1"/) });
    succeed(folder, `${STORED} --match-by any`);
    expectAllClose(
      column(folder, 'out/gene_z.tsv', 'z'),
      [16, 8, 16, 8].map((sum) => sum / Math.SQRT2),
      { relative: 1e-9 },
    );
  });
});

it('tests genes across tissues straight from a GWAS', async () => {
  const folder = writeFiles({ gwas: 'SNP A1 A2 Z\nrs1 G A -2\n' }, await study());
  const inputs = '--models_folder models --snp_covariance models/m.txt --gwas_file gwas --zscore_column Z';
  succeed(folder, `twas smultixcan ${inputs} --cutoff_condition_number 30 --output joint.tsv`);
  expect(readTsv(folder, 'joint.tsv')).toMatchObject([{ gene: 'a', z_max: '2', t_i_best: 'm', status: '0' }]);
});

it("predicts expression, and warns when the trait's ids are in another order", async () => {
  const folder = await study();
  const inputs =
    '--text_genotypes dosages --text_sample_ids samples --input_phenos_file traits --input_phenos_column y';
  const { stderr } = succeed(folder, `twas predixcan --model_db_path models/m.db ${inputs} --out out`);
  expect(stderr).toContain('line 2: IID is "p1" where the genotypes have "p0"');
  expect(column(folder, 'out/predicted.tsv', 'a')).toEqual(
    PEOPLE.map((_, i) => VARIANTS[0].copies[i] + VARIANTS[1].copies[i]),
  );
  expect(readTsv(folder, 'out/association.tsv')[0].gene).toBe('a');
});

it('gives the gene z-scores of cTWAS in FUSION too', async () => {
  const folder = await study();
  succeed(folder, `${CTWAS} --weights x:y:fusion --ld-panel panel1 --no-ld`);
  succeed(folder, 'twas fusion --sumstats gwas.tsv --weights fusion.pos --ref_ld_chr panel --chr 1 --out twas.dat');
  expectAllClose(column(folder, 'twas.dat', 'TWAS.Z'), column(folder, 'out/gene_z.tsv', 'z'), { relative: 1e-8 });
  expect(existsSync(join(folder, 'twas.dat.MHC'))).toBe(false);
});

it('takes a harmonised GWAS in FUSION and S-MultiXcan, with the signs of the original', async () => {
  const rows = VARIANTS.map(({ id, z }) => [id, 'G', 'A', -z]);
  const folder = writeFiles({ gwas: lines([['SNP', 'EA', 'NEA', 'Z'], ...rows]) }, await study());
  succeed(folder, 'ingest sumstats --gwas gwas --ld-panel panel1 --match-by id --out harmonised');
  const [own, original] = ['harmonised/sumstats.tsv', 'gwas.tsv'].map((path) => {
    succeed(folder, `twas fusion --sumstats ${path} --weights fusion.pos --ref_ld_chr panel --chr 1 --out twas.dat`);
    return column(folder, 'twas.dat', 'TWAS.Z');
  });
  expect(own).toEqual(original);
  const inputs = '--models_folder models --snp_covariance models/m.txt --cutoff_condition_number 30';
  succeed(folder, `twas smultixcan ${inputs} --gwas_file harmonised/sumstats.tsv --zscore_column z --output joint.tsv`);
  const expected = [16, 16, 8, 8].map((sum) => sum / Math.SQRT2);
  expectAllClose(column(folder, 'joint.tsv', 'z_max'), expected, { relative: 1e-9 });
});

it('imputes expression, and finds the causal gene in individuals', async () => {
  const folder = await study();
  succeed(folder, 'twas impute-expression --pgen panel@.bed --weights models/m.db --out imputed');
  const inputs = '--pgen panel1.bed --expr imputed/chr@.expr.gz --phenotype phenotype --ld-regions-custom regions.tsv';
  succeed(folder, `twas ctwas-individual ${inputs} --prob-single 0.3 --niter2 2 --out out`);
  expect(
    readTsv(folder, 'out/finemap.tsv')
      .filter(({ pip }) => Number(pip) > 0.95)
      .map(({ id }) => id),
  ).toContain('a');
  writeFiles({ phenotype: '1\n2\n' }, folder);
  expect(locusmesh(folder, `twas ctwas-individual ${inputs} --out other`).stderr).toMatch(/2 phenotypes.*200 samples/);
});
