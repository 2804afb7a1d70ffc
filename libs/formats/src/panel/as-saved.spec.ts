import { join } from 'node:path';
import { tempFolder, writeFiles } from '@locusmesh/testing';
import { openDosageFiles, openImputeFolder, openPanel } from './index';

const folderOf = (files) => writeFiles(files, join(tempFolder(), 'mes données (2)'));

async function contentsOf(opening) {
  const panel = await opening;
  const variants = await panel.variants();
  const sites = [0, 1].map((i) => [variants.chrom(i), variants.id(i), variants.pos(i), variants.counted(i)].join(' '));
  return { sites, dosages: [...(await panel.dosages(variants)).data] };
}

const CLEAN = { sites: ['1 rs1 1000 G', '1 rsé 2000 T'], dosages: [2, 1, 0, 1] };
const BED = {
  'p.bed': Buffer.from('6c1b01080b', 'hex'),
  'p.bim': '1 rs1 0 1000 G A\n1 rsé 0 2000 T C\n',
  'p.fam': 'f a 0 0 0 -9\nf b 0 0 0 -9\n',
};
const IMPUTE = { 'chr1.legend': 'id position a0 a1\nrs1 1000 A G\nrsé 2000 C T\n', 'chr1.hap': '1 1 0 1\n0 0 1 0\n' };
const DOSAGE = { 'chr1.txt': '1 rs1 1000 A G 0.5 2 1\n1 rsé 2000 C T 0.5 0 1\n' };

it.each([
  ['quotes', (text) => text.replace(/\S+/g, '"$&"')],
  ['commas', (text) => text.replaceAll(' ', ',')],
  ['semicolons and decimal commas', (text) => text.replaceAll(' ', ';').replaceAll('.', ',')],
  ['empty rows and stray spaces', (text) => text.replaceAll('\n', ' \r\n\r\n')],
  ['bare CR', (text) => text.replaceAll('\n', '\r')],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['Windows-1252', (text) => Buffer.from(text, 'latin1')],
])('reads genotype text with %s, in a folder with accents', async (_, save) => {
  const files = Object.entries({ ...BED, ...IMPUTE, ...DOSAGE });
  const folder = folderOf(
    Object.fromEntries(files.map(([name, text]) => [name, name === 'p.bed' ? text : save(text)])),
  );
  expect((await openPanel(join(folder, 'p'))).sampleIds).toEqual(['a', 'b']);
  expect(await contentsOf(openPanel(join(folder, 'p')))).toEqual(CLEAN);
  expect(await contentsOf(openImputeFolder(folder, ['a', 'b']))).toEqual(CLEAN);
  expect(await contentsOf(openDosageFiles([join(folder, 'chr1.txt')]))).toEqual(CLEAN);
});

it('finds the columns of a legend, a .pvar and a .psam by name', async () => {
  const folder = folderOf({
    ...BED,
    ...IMPUTE,
    'chr1.legend': 'A1 A0 Position ID\nG A 1000 rs1\nT C 2000 rsé\n',
    'p.bim': '#chrom pos id ref alt\n1 1000 rs1 A G\n1 2000 rsé C T\n',
    'p.fam': 'Our samples\nsex iid\n1 a\n2 b\n',
  });
  expect((await openPanel(join(folder, 'p'))).sampleIds).toEqual(['a', 'b']);
  expect(await contentsOf(openPanel(join(folder, 'p')))).toEqual(CLEAN);
  expect(await contentsOf(openImputeFolder(folder, ['a', 'b']))).toEqual(CLEAN);
});

it.each([
  [{ 'p.fam': `Our samples\n${BED['p.fam']}` }, /p.fam, line 2: this row has 6 fields, but the first has 2/],
  [{ 'p.bim': BED['p.bim'].replace('2000', '2.000') }, /p.bim, line 2: .*without separators/],
  [{ 'p.bim': Buffer.from(BED['p.bim'].replace('rsé', '\xb8\xce'), 'latin1') }, /p.bim, line 2: .*UTF-8/],
])('refuses what would be misread (%#)', (changed, message) =>
  expect(contentsOf(openPanel(join(folderOf({ ...BED, ...changed }), 'p')))).rejects.toThrow(message),
);

it.each([
  ['1 1 0 1\n', /fewer rows/],
  [`${IMPUTE['chr1.hap']}0 0 0 0\n`, /more rows/],
])('refuses haplotypes that are not as many as the legend has variants (%#)', (hap, message) =>
  expect(contentsOf(openImputeFolder(folderOf({ ...IMPUTE, 'chr1.hap': hap }), ['a', 'b']))).rejects.toThrow(message),
);
