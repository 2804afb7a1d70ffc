import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { membersOf, readRds } from '@locusmesh/formats/rds';
import { locusmesh, readJson, readTsv, succeed, tempFolder, writeFiles } from '@locusmesh/testing';
import { gatherGenes } from './gather';
import { GeneRows, Spill } from './gene-rows';

const A = ['g.1 chr1_9_A_G_b38 1 1 0.5', 'g.1 chr1_10_A_G_b38 -2 1 0.05', 'g.1 1_8_A_G 9 -nan 1e-9', 'h.2 rs1 1 1 0.5'];
const B = ['g.1 chr1_9_A_G_b38 1 0 0.5', 'g.1 chr1_10_A_G_b38 50 1 0', 'g.1 1_8_A_G 9 1 1e-9'];
const folderWith = (a, b = B) => {
  const table = (rows) => ['gene snp b se p', ...rows, ''].join('\n');
  return writeFiles({ 'in/all.list': 'b.txt\na.txt\n', 'in/a.txt': table(a), 'in/b.txt': table(b) });
};
const COMMAND = 'ingest qtl --data-list in/all.list --cols 3 4 5 --random-snp-size 5 --out out';

it('chooses among complete rows, and takes z from p', async () => {
  const folder = folderWith(A);
  succeed(folder, COMMAND);
  expect(readTsv(folder, 'out/strong_z.tsv')).toEqual([{ id: 'g_1_10_A_G', a: '-1.959963985', b: '50' }]);
  expect(readTsv(folder, 'out/random_s.tsv')).toEqual([{ id: 'g_1_9_A_G', a: '1', b: '1000' }]);
  expect(readJson(folder, 'out/summary.json')).toMatchObject({ genes: 2, genes_extracted: 1, conditions: ['a', 'b'] });
  expect(membersOf(await readRds(join(folder, 'out/all.mash.rds'))).get('random.test.z').type).toBe('null');
});

it('loses nothing when a gene’s rows are apart', () => {
  const [together, apart] = [A, [A[0], A[3], A[1], A[2]]].map((rows) => {
    const folder = folderWith(rows);
    succeed(folder, COMMAND);
    return ['a.h5', 'all.h5', 'all.mash.rds'].map((name) => readFileSync(join(folder, 'out', name)).toString('hex'));
  });
  expect(apart).toEqual(together);
});

it('writes only the stores with convert, and only the sets with --no-stores', () => {
  const storesOf = (command) => {
    const folder = folderWith(A);
    succeed(folder, command);
    return readdirSync(join(folder, 'out')).filter((name) => name.endsWith('.h5'));
  };
  expect(storesOf(COMMAND.replace('qtl', 'qtl convert'))).toEqual(['a.h5', 'all.h5', 'b.h5']);
  expect(storesOf(`${COMMAND} --no-stores -j 2`)).toEqual(['all.portable.h5']);
});

it('names the line of text where a number belongs', () => {
  const { status, stderr } = locusmesh(folderWith([...A, 'h.2 rs2 big 1 0.5']), COMMAND);
  expect([status, stderr]).toEqual([2, expect.stringContaining('a.txt, line 6: the effect is "big"')]);
});

it('refuses a row whose fields have shifted', () => {
  const { stderr } = locusmesh(folderWith([...A, 'h.2 rs2 1 1 1 0.5']), COMMAND);
  expect(stderr).toContain('a.txt, line 6: this row has 6 fields, but the rows before it have 5.');
});

it('brings genes together through the disk when conditions order them differently', async () => {
  async function* source(genes, value) {
    for (const gene of genes) {
      const rows = new GeneRows(gene);
      rows.variants.add(Buffer.from(gene), 0, 1);
      // Room for 32 MB of values makes it look large.
      rows.values.data = new Float64Array(1 << 22);
      for (let i = 0; i < 3; i++) rows.values.push(value);
      yield rows;
    }
  }
  const spill = new Spill(join(tempFolder(), 'spill'));
  const put = jest.spyOn(spill, 'put');
  const seen = {};
  const visit = (gene, parts) =>
    (seen[gene] = parts.map((part) => part && part.variants.text(0) + part.values.data[2]).join());
  await gatherGenes([source('abcd', 1), source('edcb', 2)], spill, visit, () => undefined);
  spill.close();
  expect(put).toHaveBeenCalled();
  expect(seen).toEqual({ a: 'a1,', b: 'b1,b2', c: 'c1,c2', d: 'd1,d2', e: ',e2' });
});

it('warns of a common suffix that holds the extension, which the names have lost', () => {
  expect(succeed(folderWith(A), `${COMMAND} --common-suffix .txt`).stderr).toContain('".txt" ends no condition');
});
