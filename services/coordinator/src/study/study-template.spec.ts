import { join } from 'node:path';
import { writeFiles } from '@locusmesh/testing';
import { readStudyFile } from './study-file';

it.each([
  ['name: ldl', undefined],
  ['gwas: { n: 1000 }', 1000],
  ['gwas: old.tsv', undefined],
])('reads `%s` as a template for another GWAS', async (text, n) => {
  const { gwas } = await readStudyFile(join(writeFiles({ 'study.yaml': text }), 'study.yaml'), 'pooled.tsv');
  expect([gwas.gwas, gwas.n, gwas.format]).toEqual(['pooled.tsv', n, 'auto']);
});
