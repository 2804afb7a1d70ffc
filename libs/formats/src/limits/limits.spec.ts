import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { formatCount, isBadInput } from '@locusmesh/errors';
import { locusmesh, writeFiles } from '@locusmesh/testing';
import * as limits from '.';
import { forEachLine, openTable, readJsonFile, readNpy } from '..';
import { requireRoom } from '../labelled';
import { readPredictDb } from '../predictdb';
import { loadSqlite } from '../predictdb/sqlite';
import { readStoredMatrix } from '../stored-matrix';
import { Row } from '../table/row';

it('is what docs/limits.md states', () => {
  const rows = readFileSync('docs/limits.md', 'utf8').matchAll(/\| ([\d,]+) \| `(\w+)` \|$/gm);
  const stated = Array.from(rows, ([, value, name]) => [name, value]);
  expect(stated.sort()).toEqual(
    Object.entries(limits)
      .map(([name, value]) => [name, formatCount(value)])
      .sort(),
  );
});

const MOST_MEGABYTES = 500;
const PRINT_PEAK = `process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS >> 10));`;
const hex = (text) => Buffer.from(text, 'hex');
const word = (value) => value.toString(16).padStart(8, '0');
const numbered = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');
const copies = (piece, count) => Buffer.concat(Array(count).fill(piece));
/** A gzip member for each megabyte, so that even a huge file costs nothing to make. */
const packed = (head, piece, megabytes) =>
  Buffer.concat([gzipSync(head), copies(gzipSync(Buffer.alloc(1e6, piece)), megabytes)]);
/** Blocks of 128 kB of one letter. */
const zstd = (window, blocks) => Buffer.concat([hex(`28b52ffd00${window}`), copies(hex('02001061'), blocks)]);
const rds = (body) => hex(`580a000000020004000000020300${body}`);
const doubles = (...values) => Buffer.from(Float64Array.from(values).buffer).swap64().toString('hex');
const symbol = (name) => `0000000100040009${word(name.length)}${Buffer.from(name).toString('hex')}`;
const sequence = (length) =>
  `000000ee00000002${symbol('compact_intseq')}000000fe0000000e00000003${doubles(length, 1, 1)}000000fe`;
const npy = (shape) =>
  Buffer.from(
    `\x93NUMPY\x01\x00\x60\x00${`{'descr': '<f8', 'fortran_order': False, 'shape': ${shape}}`.padEnd(96)}`,
    'latin1',
  );
const laughs = numbered(9, (i) => `a${i + 1}: &a${i + 1} [${`*a${i}, `.repeat(9)}]\n`);

const TABLE = 'shrink ash --data in';
const PRIOR = 'shrink ash --data ash.tsv --g in';
const LD = 'ld convert --variants variants.tsv --format npy --ld in';
const STUDY = 'run in';
const MODEL = 'twas spredixcan --gwas_file gwas.tsv --zscore_column Z --covariance covariance --model_db_path in';
const COMPANIONS = {
  'peak.cjs': PRINT_PEAK,
  'ash.tsv': 'betahat sebetahat\n1 1\n',
  'variants.tsv': 'variant\nrs1\n',
  'gwas.tsv': 'SNP A1 A2 Z\nrs1 A G 1\n',
  covariance: 'GENE RSID1 RSID2 VALUE\ng rs1 rs1 1\n',
};
const VCF_HEADER = '#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb\n';

// A case's last number is the size that its file is padded to, which takes no room on the disk.
it.each([
  ['a line', TABLE, () => packed('', 'a', 3000), /line 1: a line is longer than the limit of 64 MB/],
  ['a line in Zstandard', TABLE, () => zstd('50', 100_000), /longer than the limit of 64 MB/],
  ['columns', TABLE, () => packed('', 'a,', 9), /more columns than the limit of 2,000,000/],
  ['empty lines', TABLE, () => packed('', '\n', 3000), /empty lines than the limit of 1,000,000/],
  ['expansion', `${LD}.rds`, () => packed(rds(''), '\0', 3000), /unpacks to more than the limit of 200 times/],
  ['expansion of rows', TABLE, () => packed('betahat sebetahat\n', '1.5 0.125\n', 3000), /limit of 200 times/],
  ['an order', LD, () => `variant${'\trs1'.repeat(23_001)}\n`, /23,001 columns, past the limit of 23,000/],
  ["an .npy's header", `${LD}.npy`, () => hex('934e554d50590200ffffff7f'), /limit of 65,535 bytes/, 3e9],
  ["R's file", `${LD}.rds`, () => rds(''), /longer than the limit of 4 GB/, 4.1e9],
  ["R's strings", `${LD}.rds`, () => rds(`00000010${word(1e7)}`), /over 10,000,000 objects/, 8.1e7],
  ["R's sequences", `${LD}.rds`, () => rds(sequence(2e9)), /over 20,000,000 values/],
  ['a database', MODEL, () => 'SQLite format 3\0', /longer than the limit of 1.5 GB/, 1.6e9],
  ["JSON's size", PRIOR, () => packed('[', '0,', 3000), /longer than the limit of 16 MB/],
  ["a study's nesting", STUDY, () => `gwas: ${'['.repeat(900_000)}`, /line 1: .*deeper than the limit of 64/],
  ["a study's expansion", STUDY, () => `a0: &a0 b\n${laughs}`, /expanded, than the limit of 20,000/],
  [
    'the variants of ld matrix',
    'ld matrix --vcf in',
    () => VCF_HEADER + numbered(30_001, (i) => `1\t${i + 1}\t.\tA\tG\t.\t.\t.\tGT\t0/1\t0/0\n`),
    /may have 30,000 variants/,
  ],
])('past the limit on %s, exits 2 within a cap on memory', (...[, command, make, message, size]) => {
  const name = command.split(' ').at(-1);
  const folder = writeFiles({ ...COMPANIONS, [name]: make() });
  if (size) truncateSync(join(folder, name), size);
  const { status, stderr } = locusmesh(folder, `${command} --out out`, { NODE_OPTIONS: '--require ./peak.cjs' });
  expect(stderr).toMatch(message);
  expect(status).toBe(2);
  expect(Number(/peak (\d+)\s*$/.exec(stderr)[1])).toBeLessThan(MOST_MEGABYTES);
});

const fileOf = (content) => join(writeFiles({ in: content }), 'in');

it.each([
  ['a Zstandard window', openTable, zstd('a0', 9), /window is past the limit of 134 MB/],
  ["an .npy's shape", async (path) => readNpy(path), npy('(900000, 900000)'), /truncated or damaged/],
  ["JSON's nesting", readJsonFile, '['.repeat(1e6), /nested deeper than the limit of 64/],
])('refuses %s as bad input', async (_, read, content, message) => {
  const error = await read(fileOf(content)).catch((thrown) => thrown);
  expect([isBadInput(error), error.message]).toEqual([true, expect.stringMatching(message)]);
});

it('refuses the lines of a list, and the cells of a matrix', async () => {
  await expect(forEachLine(fileOf(packed('', '\n', 17)), () => undefined)).rejects.toThrow('limit of 16,000,000');
  expect(() => requireRoom(new Row('in', 9), limits.MOST_CELLS + 1)).toThrow('limit of 530,000,000');
});

it.each([
  ['90000 90000 0', 'past the limit of 23,000'],
  ['20000 20000 0', 'but 3 variants are listed'],
])('refuses a Matrix Market file that announces %s', (sizes, message) => {
  const path = fileOf(`%%MatrixMarket matrix coordinate real general\n${sizes}\n`);
  return expect(readStoredMatrix(path, 'mtx', 3)).rejects.toThrow(message);
});

it.each([
  'WITH n(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n) SELECT * FROM n WHERE i < 0',
  `SELECT a0.i FROM t${numbered(20, (i) => `, t a${i}`)}`,
])('refuses an endless view (%#)', async (query) => {
  const database = new (await loadSqlite()).Database();
  database.run(`CREATE TABLE t (i); INSERT INTO t VALUES (1), (2), (3); CREATE VIEW weights AS ${query}`);
  const path = fileOf('');
  writeFileSync(path, database.export());
  await expect(readPredictDb(path)).rejects.toThrow('store it as a table');
});
