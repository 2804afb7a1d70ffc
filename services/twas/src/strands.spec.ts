// A model of an A/G and an A/T variant. Only the first can show which strand a file is on.
import { join } from 'node:path';
import { BedWriter } from '@locusmesh/formats/panel';
import { writePredictDb } from '@locusmesh/formats/predictdb';
import { succeed, writeFiles } from '@locusmesh/testing';

const PEOPLE = ['p', 'q', 'r', 's'];
const VARIANTS = [
  { id: 'rs1', chrom: '1', pos: 1, counted: 'A', other: 'G', copies: [0, 1, 2, 1] },
  { id: 'rs2', chrom: '1', pos: 2, counted: 'A', other: 'T', copies: [1, 0, 1, 2] },
  { id: 'rs3', chrom: '1', pos: 3, counted: 'A', other: 'C', copies: [2, 0, 0, 1] },
];
const PRIORS = '--niter 0 --init-group-prior x|y=0.05,SNP=0.002 --init-group-prior-var x|y=50,SNP=50';
const GWAS = '--gwas_file gwas --zscore_column Z';
const COMMANDS = [
  `spredixcan --model_db_path models/m.db --covariance models/m.txt ${GWAS}`,
  `spredixcan --model_db_path models/m.db --covariance models/m.txt ${GWAS} --match_by any --chromosome_column C --position_column BP`,
  `smultixcan --models_folder models --snp_covariance models/m.txt --cutoff_condition_number 30 ${GWAS}`,
  'predixcan --model_db_path models/m.db --text_genotypes dosages --text_sample_ids samples',
  `ctwas --gwas gwas --regions regions --weights x:y:models/m.db --ld-panel panel --min-group-size 1 --no-drop-strand-ambig ${PRIORS}`,
];

async function folderWith(effect: string, other: string) {
  const folder = writeFiles({
    gwas: `SNP C BP A1 A2 Z\nrs1 1 1 ${effect} ${other} 3\nrs2 1 2 A T 2\nrs3 1 3 A C 1\n`,
    dosages: `1 rs1 1 ${other} ${effect} 0.5 0 1 2 1\n1 rs2 2 T A 0.5 1 0 1 2\n`,
    samples: PEOPLE.map((id) => `${id} ${id}\n`).join(''),
    regions: 'chrom start stop\n1 0 10\n',
    'models/m.txt': 'GENE RSID1 RSID2 VALUE\ng rs1 rs1 1\ng rs1 rs2 0\ng rs2 rs2 1\n',
  });
  const panel = new BedWriter((suffix) => join(folder, `panel${suffix}`), PEOPLE);
  for (const variant of VARIANTS) panel.add(variant, variant.copies);
  panel.close();
  const weights = VARIANTS.slice(0, 2).map(({ id, pos, counted, other }) => ({
    rsid: id,
    varId: `chr1_${pos}_${other}_${counted}_b38`,
    effectAllele: counted,
    otherAllele: other,
    weight: 1,
  }));
  await writePredictDb(join(folder, 'models/m.db'), [{ id: 'g', weights }]);
  return folder;
}

it.each(COMMANDS)('doubts the A/T variant only where the other is on the other strand: %s', async (command) => {
  const said = async (effect: string, other: string) =>
    succeed(await folderWith(effect, other), `twas ${command} --out out`).stderr;
  expect(await said('T', 'C')).toContain('found 1 variant on the other strand, yet took 1 A/T or C/G variant');
  expect(await said('G', 'A')).not.toContain('other strand');
});
