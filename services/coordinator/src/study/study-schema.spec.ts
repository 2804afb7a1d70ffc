import { join } from 'node:path';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { succeed, writeFiles } from '@locusmesh/testing';
import { readStudyFile } from './study-file';

const isValid = new Ajv({ allowUnionTypes: true, strictRequired: false }).compile(
  JSON.parse(succeed('.', 'schema').stdout),
);

it.each([
  [true, 'gwas: g.tsv'],
  [true, 'gwas: { path: g.tsv, n: 1000, min-maf: 0.01 }\nmodels: [a.db, { path: b.db, context: liver }]\nctwas: false'],
  [
    true,
    'gwas: g.tsv\nld_panel: p\nfinemap: { L: 5, p_threshold: 5.0e-8 }\nctwas: { L: 5, init_group_prior: { SNP: 0.1 } }',
  ],
  [true, 'gwas: g.tsv\nfinemap: { method: beatrice, sigma_sq: 0.1, neural_network: [10, 10, 10] }'],
  [false, 'name: no GWAS'],
  [false, 'gwas: { n: 1000 }'],
  [false, 'gwas: g.tsv\nregion: r.tsv'],
  [false, 'gwas: g.tsv\nversion: 2'],
  [false, 'gwas: g.tsv\nfinemap: { coverage: 1.5 }'],
  [false, 'gwas: g.tsv\nfinemap: { sigma_sq: 0.1 }'],
  [false, 'gwas: g.tsv\nfinemap: { method: beatrice, refine: true }'],
  [false, 'gwas: g.tsv\nmodels: [{ context: liver }]'],
])('agrees with the reader that it is %s that this is a study: %j', async (expected, text) => {
  const reading = readStudyFile(join(writeFiles({ 'study.yaml': text }), 'study.yaml'));
  expect([isValid(parse(text)), await reading.then(Boolean, () => false)]).toEqual([expected, expected]);
});
