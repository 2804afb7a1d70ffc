import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { tempFolder, writeFiles } from '@locusmesh/testing';
import { forEachGeneCovariance, parseVarId, readPredictDb, writePredictDb } from '.';
import { loadSqlite } from './sqlite';

async function databaseOf(sql: string) {
  const database = new (await loadSqlite()).Database();
  database.run(sql);
  const path = join(tempFolder(), 'model.db');
  writeFileSync(path, database.export());
  return path;
}

const WEIGHT = { rsid: 'rs1', varId: '1_5_A_G_b38', otherAllele: 'A', effectAllele: 'G', weight: 0.1 + 0.2 };

it('reads back what it wrote, to the last bit and in the order of ids', async () => {
  const path = join(tempFolder(), 'model.db');
  const genes = [
    { id: 'b', name: 'Bé', type: 'protein_coding', nSnpsInModel: 1, r2: 0.5, weights: [WEIGHT] },
    { id: 'a', nSnpsInModel: 1, weights: [{ ...WEIGHT, varId: undefined }] },
  ];
  await writePredictDb(path, genes);
  expect(await readPredictDb(path)).toEqual({ path, hasPhi: false, genes: [genes[1], genes[0]] });
});

it('puts chr before b38 ids that were chosen as the key', async () => {
  const path = join(tempFolder(), 'model.db');
  await writePredictDb(path, [{ id: 'a', phi: 1, weights: [WEIGHT] }]);
  const { genes, hasPhi } = await readPredictDb(path, { snpKey: 'varID' });
  expect([genes[0].weights[0].rsid, hasPhi]).toEqual(['chr1_5_A_G_b38', true]);
});

it('reads the schema of 2016, with numbers stored as text', async () => {
  const path = await databaseOf(`
    CREATE TABLE weights (rsid, gene, weight, ref_allele, eff_allele); INSERT INTO weights VALUES ('rs1', 'a', '0.5', 'c', 't');
    CREATE TABLE extra (gene, genename, R2, "n.snps"); INSERT INTO extra VALUES ('a', NULL, '0.25', 7);`);
  expect((await readPredictDb(path)).genes).toEqual([
    {
      id: 'a',
      r2: 0.25,
      nSnpsInModel: 7,
      weights: [{ rsid: 'rs1', otherAllele: 'C', effectAllele: 'T', weight: 0.5 }],
    },
  ]);
});

it.each([
  ['PRAGMA page_size = 512', ''],
  ['PRAGMA encoding = "UTF-16be"', ''],
  ['PRAGMA page_size = 65536', ' NOT NULL'],
])('reads what SQLite wrote over many pages, with long rows and after deletions (%s%s)', async (pragma, constraint) => {
  const path = await databaseOf(`${pragma};
    CREATE TABLE weights (gene TEXT${constraint}, [rsid], \`ref_allele\`, "eff_allele", weight REAL);
    WITH RECURSIVE n(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < 600)
    INSERT INTO weights SELECT 'é', 'rs' || i, printf('%.*c', 9 * i, 'A'), 'C', (i - 300) * i * i * i / 2.0 FROM n;
    DELETE FROM weights WHERE rowid % 7 = 0; ALTER TABLE weights ADD COLUMN varID`);
  const numbers = Array.from({ length: 600 }, (_, i) => i + 1).filter((i) => i % 7);
  const weights = numbers.map((i) => ({
    rsid: `rs${i}`,
    otherAllele: 'A'.repeat(9 * i),
    effectAllele: 'C',
    weight: ((i - 300) * i ** 3) / 2,
  }));
  expect((await readPredictDb(path)).genes).toEqual([{ id: 'é', weights }]);
});

it('refuses a file that was cut short, and meets any other damage with a result or a message', async () => {
  const path = join(tempFolder(), 'model.db');
  await writePredictDb(path, [{ id: 'a', weights: Array(400).fill(WEIGHT) }]);
  const whole = readFileSync(path);
  writeFileSync(path, whole.subarray(0, -100));
  await expect(readPredictDb(path)).rejects.toThrow('truncated');
  const damage = fc.array(fc.tuple(fc.nat(whole.length / 4096 - 1), fc.nat(120), fc.nat(255)), { maxLength: 5 });
  const property = fc.asyncProperty(damage, (changes) => {
    const bytes = Buffer.from(whole);
    for (const [page, offset, value] of changes) bytes[4096 * page + offset] = value;
    writeFileSync(path, bytes);
    return readPredictDb(path).then(Boolean, ({ name }) => name === 'LocusmeshError');
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

it('names what is wrong with a file', async () => {
  await expect(readPredictDb(await databaseOf('CREATE TABLE other (a)'))).rejects.toThrow('no table `weights`');
  await expect(readPredictDb(join(writeFiles({ a: 'text' }), 'a'))).rejects.toThrow('not an SQLite database');
});

async function covariancesOf(rows: string) {
  const seen: unknown[] = [];
  await forEachGeneCovariance(join(writeFiles({ c: `GENE RSID1 RSID2 VALUE\n${rows}` }), 'c'), (covariance) => {
    const { data } = covariance.matrixOf(['x', 'y'].map((id) => covariance.variants.find(id)));
    seen.push([covariance.gene, covariance.nLeading, ...data]);
  });
  return seen;
}

it('streams covariances gene by gene, from one triangle or both', async () => {
  expect(await covariancesOf('b y y 3\nb y x 2\nb x y 2\nb x x 1\na x x 5\na y y NA\n')).toEqual([
    ['b', 2, 1, 2, 2, 3],
    ['a', 1, 5, NaN, NaN, NaN],
  ]);
});

it('gives the same matrix whatever the separator, line ends and order of rows, where one id begins another', async () => {
  const ids = ['rs1', 'rs10', 'rs100', 'rs2'];
  const pairs = ids.flatMap((_, i) => ids.slice(i).map((__, k) => [i, i + k]));
  const valueOf = (i: number, j: number) => (i + j === 3 ? NaN : (i + 1) * (j + 1) * 1e-7);
  const orders = fc.oneof(fc.constant(pairs), fc.shuffledSubarray(pairs, { minLength: pairs.length }));
  const layouts = [fc.constantFrom(' ', '\t', ',', '  '), fc.constantFrom('\n', '\r\n', ' \n')] as const;
  const property = fc.asyncProperty(orders, ...layouts, async (order, separator, ending) => {
    const rows = [['GENE', 'RSID1', 'RSID2', 'VALUE'], ...order.map(([i, j]) => ['g', ids[i], ids[j], valueOf(i, j)])];
    const path = join(writeFiles({ c: rows.map((row) => row.join(separator) + ending).join('') }), 'c');
    const seen: number[] = [];
    await forEachGeneCovariance(path, (gene) =>
      seen.push(...gene.matrixOf(ids.map((id) => gene.variants.find(id))).data),
    );
    expect(seen).toEqual(ids.flatMap((_, i) => ids.map((__, j) => valueOf(i, j))));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

it.each([
  ['a x x 1\nb x x 2\na y y 1\n', 'line 4: the rows of "a" are not contiguous'],
  ['a x x 1\na x x 1\n', 'line 3: the pair "x" and "x" is repeated'],
  ['a x y 1\na y x 2\n', 'line 3: the pair "y" and "x" is repeated'],
])('refuses a covariance that contradicts itself (%#)', (rows, message) =>
  expect(covariancesOf(rows)).rejects.toThrow(message),
);

it('takes ids apart', () => {
  expect(parseVarId('chrX_12_A_GT_b38')).toEqual({ chrom: 'X', pos: 12, ref: 'A', alt: 'GT' });
  expect(parseVarId('rs12')).toBeUndefined();
});
