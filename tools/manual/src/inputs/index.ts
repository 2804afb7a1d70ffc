// Small inputs, under the names that the manual's examples use.
import { join } from 'node:path';
import { rMatrix, writeRData } from '@locusmesh/formats/rds';
import { toMatrix } from '@locusmesh/math';
import { writeFiles } from '@locusmesh/testing';
import { effectFiles } from './effects';
import { writeGenes } from './genes';
import { writeGenotypes } from './genotypes';
import { writeLocus } from './locus';
import { simulateStudy } from './study';

const LOCUSXCANR_FILES = {
  'twas.txt': `tissue locus locstart locstop index chr pheno genestart genestop p genename SignifGene
blood 1 1000 90000 APOE 1 LDL 2000 3000 2.5e-15 APOE 1`,
  'weights.txt': 'rsid genename weight ref_allele eff_allele chr position\nrs1 APOE 0.125 A C chr1 2500',
  'known.txt': 'chr position genename incohort effectallele otherallele\n1 2500 APOE 1 A C',
  'known_gwas.txt': 'SNP PVAL Locus\n1:2500:A:C 5.5e-05 1',
  'genes.txt': 'genename genestatus\nLDLR 0',
  'gwas.txt': 'SNP PVAL LOCUS\n1:2500:A:C 5.5e-05 1',
  'ld.txt': 'chra posa chrb posb corrab locus\n1 2500 1 2500 1 1',
};

const OTHER_FILES = {
  'known.tsv': 'chr position\n1 1500000',
  'sim.params': 'ID N NGE MODEL H2G H2GE LINEAR_MODEL\nfirst 50000 100 10pct 0.1 0.001 lasso',
  tokens: 'ukb 0123456789abcdef0123456789abcdef',
};

export async function writeInputs(folder: string): Promise<void> {
  const study = await simulateStudy(folder);
  writeGenotypes(study);
  writeLocus(study);
  writeGenes(study);
  writeFiles({ ...effectFiles(), ...LOCUSXCANR_FILES, ...OTHER_FILES }, folder);
  writeRData(join(folder, 'corr.Rda'), [['M', rMatrix(toMatrix([[1]], 'M'), ['APOE'], ['APOE'])]]);
}
