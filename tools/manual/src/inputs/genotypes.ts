// The study's genotypes in each format that an example names.
import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { BedWriter } from '@locusmesh/formats/panel';
import { writeFiles } from '@locusmesh/testing';
import type { Study, Variant } from './study';
import { type Files, table } from './text';

/** The magic number, and the mode in which every variant has two bits for each person. */
const PGEN_OPENING = [0x6c, 0x1b, 0x02];
const PGEN_HEADER = 12;

function writeBed({ folder, people }: Study, prefix: string, variants: Variant[]): void {
  mkdirSync(dirname(join(folder, prefix)), { recursive: true });
  const writer = new BedWriter((suffix) => join(folder, prefix + suffix), people);
  for (const variant of variants) writer.add(variant, variant.copies);
  writer.close();
}

function pgen({ people }: Study, prefix: string, variants: Variant[]): Files {
  const stride = Math.ceil(people.length / 4);
  const bytes = Buffer.alloc(PGEN_HEADER + stride * variants.length);
  bytes.set(PGEN_OPENING);
  bytes.writeUInt32LE(variants.length, 3);
  bytes.writeUInt32LE(people.length, 7);
  for (const [j, { copies }] of variants.entries()) {
    for (const [i, count] of copies.entries()) bytes[PGEN_HEADER + j * stride + (i >> 2)] |= count << (2 * (i & 3));
  }
  const sites = variants.map(({ chrom, pos, id, other, counted }) => [chrom, pos, id, other, counted]);
  const samples = people.map((id) => [id, 'NA', 'EUR']);
  return {
    [`${prefix}.pgen`]: bytes,
    [`${prefix}.pvar`]: table('#CHROM POS ID REF ALT', sites),
    [`${prefix}.psam`]: table('#IID SEX SuperPop', samples),
  };
}

function vcf({ people, locus }: Study): string {
  const rows = locus.map(({ chrom, pos, id, other, counted, copies }) => {
    const calls = copies.map((count) => ['0/0', '0/1', '1/1'][count]);
    return [chrom, pos, id, other, counted, '.', '.', '.', 'GT', ...calls];
  });
  return `##fileformat=VCFv4.2\n${table(`#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT ${people.join(' ')}`, rows)}`;
}

function impute({ people, locus }: Study, prefix: string): Files {
  const samples = people.map((id) => [id, 'GBR', 'EUR', 1]);
  const legend = locus.map(({ id, pos, other, counted }) => [id, pos, other, counted]);
  const haplotypes = locus.map(({ copies }) => copies.flatMap((count) => [Number(count > 0), Number(count > 1)]));
  return {
    [`${prefix}.sample`]: table('ID POP GROUP SEX', samples, ' '),
    [`${prefix}_chr1.legend`]: table('id position a0 a1', legend, ' '),
    [`${prefix}_chr1.hap`]: table('', haplotypes, ' '),
  };
}

export function writeGenotypes(study: Study): void {
  const { variants, locus } = study;
  const on = (name: string): Variant[] => variants.filter(({ chrom }) => chrom === name);
  writeBed(study, 'locus', locus);
  writeBed(study, 'cohort', locus);
  writeBed(study, 'LDREF/1000G.EUR.22', on('22'));
  const files = {
    ...pgen(study, 'all_hg38', variants),
    ...pgen(study, 'eur', variants),
    ...pgen(study, 'chr1', locus),
    ...pgen(study, 'chr2', on('2')),
    ...impute(study, '1000GP_Phase3/1000GP_Phase3'),
    'cohort.vcf.gz': gzipSync(vcf(study)),
    'hapmap.txt': locus.map(({ id }) => id).join('\n'),
  };
  writeFiles(files, study.folder);
}
