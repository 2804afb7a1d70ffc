// One small simulated study, from which the other inputs are cut.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type GeneModel, readPredictDb } from '@locusmesh/formats/predictdb';
import { centred, innerProduct, readTsv, succeed } from '@locusmesh/testing';

export interface Variant {
  id: string;
  chrom: string;
  pos: number;
  counted: string;
  other: string;
  /** Of the counted allele, in each person. */
  copies: number[];
}

export interface Study {
  folder: string;
  people: string[];
  variants: Variant[];
  /** The variants of chromosome 1, which has a strong signal. */
  locus: Variant[];
  byId: Map<string, Variant>;
  /** The rows of the harmonised GWAS. */
  gwas: Record<string, string>[];
  liver: GeneModel[];
  adipose: GeneModel[];
}

export const HARMONISE = 'ingest sumstats --gwas gwas.tsv.gz --ld-panel panel --out harmonised';

const BED_HEADER = 3;
const COPIES_BY_CODE = [2, NaN, 1, 0];

function readVariants(folder: string, people: string[]): Variant[] {
  const bed = readFileSync(join(folder, 'panel.bed')).subarray(BED_HEADER);
  const stride = Math.ceil(people.length / 4);
  return wordsOf(join(folder, 'panel.bim')).map(([chrom, id, , pos, counted, other], j) => {
    const copies = people.map((_, i) => COPIES_BY_CODE[(bed[j * stride + (i >> 2)] >> (2 * (i & 3))) & 3]);
    return { id, chrom, pos: Number(pos), counted, other, copies };
  });
}

function wordsOf(path: string): string[][] {
  const lines = readFileSync(path, 'utf8').trimEnd().split('\n');
  return lines.map((line) => line.split(/\s/));
}

/** It has a region on each chromosome, and just enough genes for cTWAS. */
export async function simulateStudy(folder: string): Promise<Study> {
  succeed(folder, 'simulate study --regions 22 --variants 880 --genes 110 --samples 100 --threads 1 --out .');
  succeed(folder, HARMONISE);
  const people = wordsOf(join(folder, 'panel.fam')).map(([, id]) => id);
  const variants = readVariants(folder, people);
  return {
    folder,
    people,
    variants,
    locus: variants.filter(({ chrom }) => chrom === '1'),
    byId: new Map(variants.map((variant) => [variant.id, variant])),
    gwas: readTsv(folder, 'harmonised/sumstats.tsv'),
    liver: (await readPredictDb(join(folder, 'liver.db'))).genes,
    adipose: (await readPredictDb(join(folder, 'adipose.db'))).genes,
  };
}

export function covarianceOf(a: Variant, b: Variant): number {
  return innerProduct(centred(a.copies), centred(b.copies)) / (a.copies.length - 1);
}
