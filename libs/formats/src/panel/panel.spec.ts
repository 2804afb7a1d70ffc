import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Random } from '@locusmesh/math';
import { canRun, expectAllClose, expectToSurviveDamage, runProgram, tempFolder, writeFiles } from '@locusmesh/testing';
import { BedWriter, openPanel } from './index';

const namesOf = (count) => Array.from({ length: count }, (_, i) => `s${i}`);

/** Common, rare, mostly missing and nearly repeated variants, so that PLINK 2 uses every kind of record. */
function drawRows(count, samples) {
  const random = new Random(1);
  const rows = [];
  for (let v = 0; v < count; v++) {
    const frequency = [0.4, 0, 0, 0.01, 0.99, 0.1, 0.5][v % 7];
    const fresh = () => +(random.uniform() < frequency) + +(random.uniform() < frequency);
    const call = (i) => (v % 7 === 1 ? rows[v - 1][i] : v % 7 === 2 ? 2 - rows[v - 1][i] : fresh());
    rows.push(
      Array.from({ length: samples }, (_, i) => (random.uniform() < (v % 7 === 6 ? 0.97 : 0.01) ? NaN : call(i))),
    );
  }
  return rows;
}

function vcfOf(rows, format = 'GT', field = (copies) => ['0|0', '0/1', '1|1'][copies] ?? './.') {
  const header = ['#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT', ...namesOf(rows[0].length)].join('\t');
  const lines = rows.map((row, v) =>
    [`chr1\t${10 * v + 10}\tv${v}\tA\tg\t.\t.\t.\t${format}`, ...row.map(field)].join('\t'),
  );
  return ['##fileformat=VCFv4.2', header, ...lines, ''].join('\n');
}

function writeBed(prefix, rows, chrom = '1') {
  const writer = new BedWriter((suffix) => prefix + suffix, namesOf(rows[0].length));
  rows.forEach((row, v) => writer.add({ id: `v${v}`, chrom, pos: 10 * v + 10, counted: 'G', other: 'A' }, row));
  writer.close();
}

async function readAll(source) {
  const panel = await openPanel(source);
  return (await panel.dosages(await panel.variants())).data;
}

/** The first reading makes the index, and the others use it. */
async function expectRegions(source, rows) {
  for (const first of [rows.length - 5, 3, rows.length >> 1]) {
    const panel = await openPanel(source);
    const variants = await panel.variants({ chrom: '1', from: 10 * first + 10, to: 10 * first + 50 });
    expect([variants.count, variants.id(4), variants.counted(0), variants.other(0)]).toEqual([
      5,
      `v${first + 4}`,
      'G',
      'A',
    ]);
    const picked = [4, 0, 4, 2];
    const expected = picked.flatMap((i) => rows[first + i]);
    expectAllClose((await panel.dosages(variants, picked)).data, expected, {});
  }
}

const ROWS = drawRows(9000, 101);

it('seeks to regions of a .bed, and notices when the files change', async () => {
  const prefix = join(tempFolder(), 'p');
  writeBed(prefix, ROWS);
  await expectRegions(`${prefix}.bed`, ROWS);
  writeBed(prefix, ROWS.slice(1000));
  await expectRegions(prefix, ROWS.slice(1000));
});

it.each([
  ['plain', (text) => text],
  ['gzipped', (text) => gzipSync(text)],
  ['with a byte-order mark and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
])('reads regions of a VCF, %s', (_, save) =>
  expectRegions(join(writeFiles({ 'p.vcf': save(vcfOf(ROWS)) }), 'p'), ROWS),
);

it('takes @ for each chromosome, and refuses parts with other samples', async () => {
  const folder = tempFolder();
  writeBed(join(folder, 'c10'), [[0, 1]], '10');
  writeBed(join(folder, 'c2'), [[2, 1]], '2');
  expect([...(await readAll(join(folder, 'c@')))]).toEqual([2, 1, 0, 1]);
  writeBed(join(folder, 'c23'), [[0, 1, 2]], 'X');
  await expect(readAll(join(folder, 'c@'))).rejects.toThrow(/c23.bim: its samples are not those of/);
});

it.each([
  ['0/1\t0/2', 'line 3: "0/2" is not a haploid or diploid call'],
  ['0/1', 'line 3: this row has fields for 1 sample, but there are 2'],
  ['0/1\t0/1\t1/1', 'line 3: this row has fields for 3 samples, but there are 2'],
])('refuses the calls %j', async (calls, message) => {
  const folder = writeFiles({ 'p.vcf': vcfOf([[1, 1]]).replace('0/1\t0/1', calls) });
  await expect(readAll(join(folder, 'p.vcf'))).rejects.toThrow(message);
});

function expectPanelToSurvive(folder, name, source) {
  const read = (damaged) => writeFiles({ [name]: damaged }, folder) && readAll(source);
  return expectToSurviveDamage(readFileSync(join(folder, name)), read, 250);
}

it.each(['p.bed', 'p.bim', 'p.vcf'])('survives damage to %s', (name) => {
  const folder = writeFiles({ 'p.vcf': vcfOf(drawRows(7, 9)) });
  writeBed(join(folder, 'p'), drawRows(7, 9));
  return expectPanelToSurvive(folder, name, join(folder, name));
});

(canRun('plink2', '--version') ? describe : describe.skip)('with PLINK 2', () => {
  const plink = (vcf, words) => {
    const folder = writeFiles({ 'in.vcf': vcf });
    runProgram(folder, 'plink2', ...`--memory 700 --threads 1 --out p --vcf in.vcf ${words}`.split(' '));
    return folder;
  };

  it('seeks to regions of a .pgen and of a bgzipped VCF', async () => {
    const folder = plink(vcfOf(ROWS), '--make-pgen vzs --export vcf bgz');
    await expectRegions({ pfile: join(folder, 'p') }, ROWS);
    await expectRegions({ vcf: join(folder, 'p.vcf.gz') }, ROWS);
  });

  it.each([255, 256, 257, 9000])('decodes every kind of record for %d samples', async (samples) => {
    const rows = drawRows(28, samples);
    expectAllClose(await readAll(join(plink(vcfOf(rows), '--make-pgen'), 'p')), rows.flat(), {});
  });

  it('decodes dosages behind phases, and survives damage', async () => {
    const blur = (copies, i, v) => (i % [1, 3, 50][v % 3] ? copies : copies + (copies < 2 ? 0.0625 : -0.0625));
    const rows = drawRows(21, 150).map((row, v) => row.map((copies, i) => (v % 2 ? copies : blur(copies, i, v))));
    const call = (dosage, i) => ['0|0', i % 5 ? '1|0' : '0/1', '1|1'][Math.round(dosage)];
    const vcf = vcfOf(rows, 'GT:DS', (dosage, i) => (Number.isNaN(dosage) ? '.' : `${call(dosage, i)}:${dosage}`));
    const folder = plink(
      vcf.replace('\n', '\n##FORMAT=<ID=DS,Number=A,Type=Float,Description="d">\n'),
      'dosage=DS --make-pgen',
    );
    expectAllClose(await readAll(join(folder, 'p')), rows.flat(), {});
    expectAllClose(await readAll({ vcf: join(folder, 'in.vcf'), vcfField: 'DS' }), rows.flat(), {});
    await expectPanelToSurvive(folder, 'p.pgen', join(folder, 'p'));
  });

  it('survives damage to a .pgen of hard calls', () => {
    const folder = plink(vcfOf(drawRows(14, 300)), '--make-pgen');
    return expectPanelToSurvive(folder, 'p.pgen', join(folder, 'p'));
  });
});
