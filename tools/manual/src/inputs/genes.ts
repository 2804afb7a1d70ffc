// What the gene tests and the meta-analysis take: models and the GWAS, in other tools' forms.
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { GeneModel } from '@locusmesh/formats/predictdb';
import { rList, rMatrix, rStrings, writeRData } from '@locusmesh/formats/rds';
import { toMatrix } from '@locusmesh/math';
import { writeFiles } from '@locusmesh/testing';
import { type Study, type Variant, covarianceOf } from './study';
import { type Files, table } from './text';

/** The name that an example has for each file of the simulated study. */
const COPIES = {
  'models/liver.db': 'liver.db',
  'models/liver.txt.gz': 'liver.txt.gz',
  'models/adipose.db': 'adipose.db',
  'models/adipose.txt.gz': 'adipose.txt.gz',
  'mashr_Liver.db': 'liver.db',
  'pyrho_EUR_LD_blocks.bed': 'regions.tsv',
  'regions.bed': 'regions.tsv',
  'ukb.tsv.gz': 'gwas.tsv.gz',
};

function writeFusionModel({ folder, byId }: Study, { id, weights }: GeneModel): void {
  const snps = weights.map(({ rsid, effectAllele, otherAllele }) => {
    const { chrom, pos } = byId.get(rsid) as Variant;
    return [chrom, rsid, '0', String(pos), effectAllele, otherAllele];
  });
  const column = weights.map(({ weight }) => [weight]);
  writeRData(join(folder, `weights/${id}.wgt.RDat`), [
    ['wgt.matrix', rMatrix(toMatrix(column, 'weights'), undefined, ['lasso'])],
    ['snps', rList(snps[0].map((_, k) => [`V${k + 1}`, rStrings(snps.map((snp) => snp[k]))] as const))],
    ['cv.performance', rMatrix(toMatrix([[0.1], [0.01]], 'performance'), ['rsq', 'pval'], ['lasso'])],
  ]);
}

function fusionFiles(study: Study): Files {
  const genes = study.liver.filter(({ weights }) => study.byId.get(weights[0].rsid)?.chrom === '22');
  mkdirSync(join(study.folder, 'weights'));
  for (const gene of genes) writeFusionModel(study, gene);
  const rows = genes.map(({ id }) => [`${id}.wgt.RDat`, id, 22, 1_000_000, 2_000_000]);
  return { 'blood.pos': table('WGT ID CHR P0 P1', rows) };
}

function covarianceAcrossTissues({ liver, adipose, byId }: Study): string {
  const rows = liver.flatMap(({ id, weights }, g) => {
    const ids = new Set([...weights, ...adipose[g].weights].map(({ rsid }) => rsid));
    const variants = Array.from(ids, (rsid) => byId.get(rsid) as Variant);
    return variants.flatMap((a, j) => variants.slice(j).map((b) => [id, a.id, b.id, covarianceOf(a, b)]));
  });
  return table('GENE RSID1 RSID2 VALUE', rows);
}

function gwasFiles({ gwas }: Study): Files {
  const as = (header: string, columns: string): string => {
    const rows = gwas.map((row) => columns.split(' ').map((name) => row[name]));
    return table(header, rows);
  };
  return {
    'gwas.txt.gz': gzipSync(as('SNP A1 A2 BETA P Z', 'variant effect_allele other_allele beta p z')),
    'gwas.sumstats': as('SNP A1 A2 N Z', 'variant effect_allele other_allele n z'),
    'bbj.regenie': as(
      'CHROM GENPOS ID ALLELE0 ALLELE1 A1FREQ N BETA SE LOG10P',
      'chrom pos variant other_allele effect_allele eaf n beta se neg_log10_p',
    ),
  };
}

export function writeGenes(study: Study): void {
  const { folder } = study;
  for (const [name, source] of Object.entries(COPIES))
    writeFiles({ [name]: readFileSync(join(folder, source)) }, folder);
  const files = {
    ...fusionFiles(study),
    ...gwasFiles(study),
    'snp_covariance.txt.gz': gzipSync(covarianceAcrossTissues(study)),
  };
  writeFiles(files, folder);
}
