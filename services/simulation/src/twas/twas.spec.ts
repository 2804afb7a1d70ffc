import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { BedWriter } from '@locusmesh/formats/panel';
import { simulateRegions } from '@locusmesh/simulation';
import { expectAllClose, locusmesh, readTsv, succeed, tempFolder, writeFiles } from '@locusmesh/testing';

const folder = tempFolder();
const [{ variants, genotypes }] = simulateRegions({
  seed: 1,
  regions: 1,
  variants: 20,
  genes: 0,
  samples: 80,
  contexts: 0,
});

async function writePanel(name: string, order: number[], isSwapped: (j: number) => boolean = () => false) {
  const people = Array.from({ length: 80 }, (_, i) => `P${i}`);
  const writer = new BedWriter((suffix) => join(folder, name + suffix), people);
  for (const j of order) {
    const { id, pos, countedAllele, otherAllele } = variants[j];
    const [counted, other] = isSwapped(j) ? [otherAllele, countedAllele] : [countedAllele, otherAllele];
    const copies = genotypes.counts.subarray(80 * j, 80 * (j + 1));
    writer.add({ id, chrom: '1', pos, counted, other }, isSwapped(j) ? copies.map((count) => 2 - count) : copies);
  }
  await writer.close();
}

beforeAll(async () => {
  const all = [...variants.keys()];
  await writePanel('panel', all);
  await writePanel('recoded', all.toReversed(), (j) => j % 3 === 0);
  await writePanel('short', all.slice(1));
  writeFiles(
    {
      'good.params':
        'ID N NGE MODEL H2G H2GE LINEAR_MODEL\n# no effect\nnull 9000 40 2 0.3 0 ridge\n\nstrong 9000 40 10pct 0.3 0.01 trueqtl\n',
      'excel.csv': '\ufeffid;n;nge;model;h2g;h2ge;linear_model\r\n"null";9000;40;2;0,3;0;Ridge\r\n;;;;;;\r\n',
      'bad.params': '1 9000 40 2 0.3 0 ridge\n2 9000 40 2 1.3 0 ridge\n',
      'points.params': '1 9.000 40 2 0.3 0 ridge\n',
      'truth.mjs': 'export const fit = async (Z, y, h2g, bQtls) => ({ coef: bQtls });',
      'truth.sh': '#!/bin/sh\ncat "$1/true_effects.tsv"\n',
      'short.mjs': 'export const fit = () => ({ coef: [1, 2] });',
    },
    folder,
  );
  chmodSync(join(folder, 'truth.sh'), 0o755);
});

function zOf(flags: string) {
  succeed(folder, `simulate twas panel --nqtl 60 --ncausal 4 --seed 3 ${flags} -o one`);
  return Number(readTsv(folder, 'one.summary.tsv')[0]['twas.z']);
}

it('aligns panels whose variants and alleles are in another order', () => {
  const recoded = zOf('--linear-model ridge --eqtl-prefix recoded --test-prefix recoded');
  expectAllClose([recoded], [zOf('--linear-model ridge')], { relative: 1e-8 });
});

it("takes the weights of the user's module or program", () => {
  const external = ['truth.mjs', 'truth.sh'].map((name) => zOf(`--linear-model external --external-module ${name}`));
  expect(external).toEqual(Array(2).fill(zOf('--linear-model trueqtl')));
});

it('gives the same power on any number of threads, and from a table as a spreadsheet saves it', () => {
  const powerOf = (flags: string, out: string) => {
    succeed(folder, `simulate twas panel --replicates 1100 ${flags} --out ${out}`);
    return readTsv(folder, `${out}/sim.power.tsv`);
  };
  const [none, strong] = powerOf('--params good.params --threads 1', 'a');
  expect(powerOf('--params good.params --threads 2', 'b')).toEqual([none, strong]);
  expect(powerOf('--params excel.csv', 'c')).toEqual([none]);
  expect(Math.abs(Number(none.power) - 0.05)).toBeLessThan(0.025);
  // With the true weights, z is about √(N h2ge).
  expect(Math.abs(Number(strong['mean.signed.z']) - Math.sqrt(90))).toBeLessThan(0.2);
}, 60_000);

it.each([
  ['--eqtl-h2 1.5', /--eqtl-h2 must be/],
  ['--eqtl-h2 0', /raise --eqtl-h2/],
  ['--ncausal 21', /--ncausal 21 asks for more/],
  ['--test-prefix short', /--test-prefix lacks the variant "rs1000001"/],
  ['--params points.params', /line 1: "9.000" is ambiguous/],
  ['--params bad.params', /bad.params, line 2: --eqtl-h2 must be/],
  ['--linear-model external --external-module short.mjs', /gave 2 weights for 20 variants/],
])('refuses %s', (flags, message) => {
  expect(locusmesh(folder, `simulate twas panel ${flags} -o no`)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});
