import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { BedWriter } from '@locusmesh/formats/panel';
import { writePredictDb } from '@locusmesh/formats/predictdb';
import { Random } from '@locusmesh/math';
import { locusmesh, readJson, readTsv, succeed, tempFolder, writeFiles } from '@locusmesh/testing';

const ROWS = { a: [0, 0, 2, 2], b: [2, 2, 0, 0], flat: [1, 1, 1, NaN], c: [0, 2, 0, 2] };

function panelFolder() {
  const folder = tempFolder();
  const writer = new BedWriter((suffix) => join(folder, `p${suffix}`), ['s', 't', 'u', 'v']);
  for (const [i, [id, row]] of Object.entries(ROWS).entries()) {
    writer.add({ id, chrom: '1', pos: 100 * (i + 1), counted: 'G', other: 'A' }, row);
  }
  writer.close();
  return folder;
}

const textOf = (folder, name) => gunzipSync(readFileSync(join(folder, name))).toString();

it.each(['npy', 'rds', 'bin', 'tsv'])('writes a matrix as %s, and converts it back', (format) => {
  const folder = panelFolder();
  succeed(folder, `ld matrix --bfile p --format ${format} --out out`);
  succeed(folder, `ld convert --ld out/ld.${format} --variants out/variants.tsv --out back`);
  expect(readTsv(folder, 'back/ld.tsv')[1]).toEqual({ variant: 'b', a: '-1', b: '1', c: '0' });
  expect(readTsv(folder, 'out/dropped.tsv')).toEqual([{ variant: 'flat', reason: 'monomorphic' }]);
});

it('fills a matrix alike on one thread and on two', () => {
  const [variants, samples, random] = [1500, 9200, new Random(1)];
  const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i + 1)).join('\n');
  // Of a .bed's four codes, 1 is a missing call.
  const calls = Buffer.alloc((variants * samples) / 4).map((_, i) => (256 * random.uniform()) | (i % 499 ? 0xaa : 0));
  const folder = writeFiles({
    'p.bed': Buffer.concat([Buffer.from('6c1b01', 'hex'), calls]),
    'p.bim': lines(variants, (i) => `1 v${i} 0 ${i} A G`),
    'p.fam': lines(samples, (i) => `s${i} s${i} 0 0 0 -9`),
  });
  const [alone, together] = [1, 2].map((threads) => {
    succeed(folder, `ld matrix --bfile p --format npy --missing pairwise --threads ${threads} --out ${threads}`);
    return readFileSync(join(folder, `${threads}/ld.npy`));
  });
  expect([alone.length > 8 * variants ** 2, together.equals(alone)]).toEqual([true, true]);
});

it('filters on the kept samples, and says which filter left nothing', () => {
  const folder = writeFiles({ keep: '#IID\ns\nt\n', extract: 'a\nb\n' }, panelFolder());
  succeed(folder, 'ld matrix --bfile p --keep keep --out out');
  expect(readTsv(folder, 'out/variants.tsv')).toMatchObject([{ variant: 'c', freq: '0.5', n: '2' }]);
  const { stderr } = locusmesh(folder, 'ld matrix --bfile p --keep keep --extract extract --maf 0.1 --out out');
  expect(stderr).toContain('No variant is left: the filters dropped 2 variants (maf).');
});

it('scores and clumps', () => {
  const folder = writeFiles({ results: 'SNP P\na 1e-400\nb 1e-500\nc 1e-5\nz 0.1\n' }, panelFolder());
  succeed(folder, 'ld scores --bfile p --ld-wind-kb 0.2 --out out');
  expect(readTsv(folder, 'out/ld.l2.ldscore.gz').map(({ L2 }) => L2)).toEqual(['2', '1.5', '0.5']);
  succeed(folder, 'ld clump --bfile p --clump results --out out');
  expect(readTsv(folder, 'out/clumps.tsv').map(({ variant, p, total }) => `${variant} ${p} ${total}`)).toEqual([
    'b 1e-500 1',
    'c 1e-05 0',
  ]);
});

it('finds a model’s variants by position, and writes its names and alleles', async () => {
  const folder = panelFolder();
  const weights = [
    { rsid: 'a', effectAllele: 'G', otherAllele: 'A', weight: 1 },
    { rsid: 'rs2', varId: 'chr1_200_G_A_b38', effectAllele: 'A', otherAllele: 'G', weight: 1 },
  ];
  await writePredictDb(join(folder, 'm.db'), [{ id: 'g', weights }]);
  const valuesOf = (flags) => {
    succeed(folder, `ld covariance --weight_db m.db --ld-panel p --out out ${flags}`);
    return readTsv(folder, 'out/covariance.txt.gz').map((row) => `${row.RSID1} ${row.RSID2} ${row.VALUE.slice(0, 4)}`);
  };
  expect(valuesOf('')).toEqual(['a a 1.33', 'a rs2 NA', 'rs2 rs2 NA']);
  expect(valuesOf('--match_by any')).toEqual(['a a 1.33', 'a rs2 1.33', 'rs2 rs2 1.33']);
});

describe('ld dosage', () => {
  const IMPUTE = {
    'ref/all.sample': 'ID POP GROUP SEX\ns CEU EUR male\nt YRI AFR male\nu FIN EUR female\n',
    'ref/all_chr7.legend.gz': gzipSync(
      'id position a0 a1 TYPE\nrs1:10:A:G 10 A G x\nrs2:20:A:T 20 A T x\n7:30:C:CA 30 C CA x\n',
    ),
    'ref/all_chr7.hap.gz': gzipSync('0 0 1 1 0 1\n1 - 0 0 0* 1*\n0 1 0 0 1 1\n'),
  };
  const COMMAND = 'ld dosage --dosage_folder ref --out out';

  it('cuts IMPUTE’s files to a population', () => {
    const folder = writeFiles(IMPUTE);
    succeed(folder, `${COMMAND} --population_group_filters EUR`);
    expect(textOf(folder, 'out/chr7.dosage.gz')).toBe(
      'chr7 rs1 10 A G 0.25 0 1\nchr7 rs2 20 A T 0.75 2 1\nchr7 7:30:C:CA 30 C CA 0.75 1 2\n',
    );
    expect(readFileSync(join(folder, 'out/samples.txt'), 'utf8')).toBe('s\ts\nu\tu\n');
    succeed(folder, `${COMMAND} --unambiguous-snps`);
    expect(readJson(folder, 'out/summary.json')).toMatchObject({
      n_variants: 1,
      dropped: { palindromic: 1, not_snp: 1 },
    });
  });

  it.each([
    ['0 0 1 1 0 1\n', '', 'all_chr7.hap.gz: it has fewer rows than'],
    ['0 0 1 1 0 1\n'.repeat(4), '', 'all_chr7.hap.gz: it has more rows than'],
    ['0 0 1 1 0 1\n0 0 1 1\n0 0 1 1 0 1\n', '', 'line 2: this row has 4 haplotypes, but there are 3 samples'],
    ['0 0 1 2 0 1\n'.repeat(3), '', 'line 1: haplotype 4 is neither 0 nor 1'],
    ['0 0 1 1 0 1\n'.repeat(3), '--populations EURO', 'Did you mean EUR?'],
  ])('refuses files that disagree (%#)', (hap, flags, message) => {
    const { status, stderr } = locusmesh(writeFiles({ ...IMPUTE, 'ref/all_chr7.hap.gz': hap }), `${COMMAND} ${flags}`);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });

  it('writes a folder from which ld covariance gets what it gets from the panel', async () => {
    const folder = panelFolder();
    const weights = ['a', 'b', 'c'].map((rsid) => ({ rsid, effectAllele: 'G', otherAllele: 'A', weight: 1 }));
    await writePredictDb(join(folder, 'm.db'), [{ id: 'g', weights }]);
    succeed(folder, 'ld dosage --bfile p --out dosages');
    succeed(folder, 'ld covariance --weight_db m.db --input_folder dosages --covariance_output a.gz');
    succeed(folder, 'ld covariance --weight_db m.db --bfile p --covariance_output b.gz');
    expect(textOf(folder, 'a.gz')).toBe(textOf(folder, 'b.gz'));
  });
});
