import { join } from 'node:path';
import { writeFiles } from '@locusmesh/testing';
import { openSumstats } from './index';

async function read(text, options) {
  const study = await openSumstats(join(writeFiles({ study: text.replaceAll(' ', '\t') }), 'study'), options);
  const rows = [];
  await study.forEachRow((row) => {
    const { id, chrom, pos, effect, other, fault } = row;
    rows.push({ id, chrom, pos, effect, other, fault, ...row.association });
  });
  return { format: study.format, rows, warnings: study.warnings };
}

// Every file says that G, at frequency 0.25, has z = 2.
it.each([
  ['plink1', 'CHR SNP BP A1 F_A F_U A2 BETA SE\n7 v 50 G 0.9 0.25 A 1 0.5'],
  ['plink2', '#CHROM POS ID REF ALT A1 A1_FREQ TEST BETA SE\n7 50 v G A G 0.25 ADD 1 0.5\n7 50 v G A G 0.25 AGE 9 1'],
  ['regenie', 'CHROM GENPOS ID ALLELE0 ALLELE1 A1FREQ BETA SE LOG10P\n7 50 v A G 0.25 1 0.5 1.3'],
  ['bolt-lmm', 'SNP CHR BP GENPOS ALLELE1 ALLELE0 A1FREQ BETA SE P_BOLT_LMM_INF\nv 7 50 3 G A 0.25 1 0.5 0.05'],
  ['saige', 'CHR POS MarkerID Allele1 Allele2 AF_Allele2 BETA SE Tstat\n7 50 v A G 0.25 1 0.5 9'],
  ['metal', 'MarkerName Allele1 Allele2 Freq1 Zscore Direction\nchr7:50 g a 0.25 2 +'],
  ['fastgwa', 'CHR SNP POS A1 A2 N AF1 BETA SE\n7 v 50 G A 9 0.25 1 0.5'],
  [
    'gwas-ssf',
    'chromosome base_pair_location effect_allele other_allele beta standard_error effect_allele_frequency\n7 50 G A 1 0.5 0.25',
  ],
  ['finngen', '#chrom pos ref alt rsids beta sebeta af_alt\n7 50 A G v,w 1 0.5 0.25'],
  ['neale', 'variant minor_AF n_complete_samples AC beta se\n7:50:A:G 0.1 100 50 1 0.5'],
  ['pan-ukb', 'chr pos ref alt beta_EUR se_EUR af_meta beta_meta se_meta\n7 50 A G 9 1 0.25 1 0.5'],
  ['gwas-vcf', '#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT t\n7 50 v A G . . . AF:SE:ES 0.25:0.5:1'],
  ['ldsc', 'SNP A1 A2 N Z freq\n7:50 G A 9 2 0.25'],
  ['generic', 'chrom bp ea nea b se eaf\nchr7 5e1 G A 1 0.5 0.25'],
])('reads %s', async (format, text) => {
  const row = { chrom: '7', pos: 50, effect: 'G', other: 'A', z: 2, eaf: 0.25, fault: undefined };
  expect(await read(text)).toMatchObject({ format, rows: [row] });
});

it('takes z from a p-value that no double holds', async () => {
  const [row] = (await read('SNP EA NEA BETA P\nv G A -0.6 1.48980e-19546')).rows;
  expect(row.z).toBeCloseTo(-300, 6);
  expect(row.se).toBeCloseTo(0.002, 10);
});

it('reads a spreadsheet’s thousands, and warns of numbers that it cannot read', async () => {
  const { rows, warnings } = await read('SNP EA NEA Z N\nv G A 1,5 2.010\nw G A 1.5 900.000\nx G A (2) NA');
  expect(rows.map(({ n }) => n)).toEqual([2010, 900, NaN]);
  expect(warnings).toEqual([expect.stringContaining('1 unreadable number as missing, such as "(2)" on line 4')]);
});

it('does not take the position 13.000 for 13', async () => {
  const { rows } = await read('CHR POS EA NEA Z\n1 13.000 G A 0.5\n1 13 G A 0.5');
  expect(rows.map(({ fault }) => fault)).toEqual(['invalid_position', undefined]);
});

it('makes A1 the other allele when A2 is named as the effect allele', async () => {
  const { rows } = await read('SNP A1 A2 Z\nv A G 2', { columns: { effectAllele: 'A2' } });
  expect(rows).toMatchObject([{ effect: 'G', other: 'A' }]);
});

it('gives each row the first fault that applies', async () => {
  const rows = {
    invalid_position: '0 I D NA 1 1 0.5',
    missing_value: '5 I D NA 1 1 0.5',
    invalid_allele: '5 A A 0 1 1 0.5',
    invalid_effect: '5 A G -1 0 1 0.5',
    invalid_se: '5 A G 1 0 2 0.5',
    invalid_p: '5 A G 1 1 2 5',
    invalid_frequency: '5 A G 1 1 1 5',
  };
  const text = ['CHR POS EA NEA OR SE P EAF', ...Object.values(rows).map((row) => `1 ${row}`)].join('\n');
  expect((await read(text)).rows.map(({ fault }) => fault)).toEqual(Object.keys(rows));
});
