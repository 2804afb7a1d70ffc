import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { writeFiles } from '@locusmesh/testing';
import fc from 'fast-check';
import { openTable, writeRows } from '..';

async function read(content, options = {}, take = (row) => [row.text(0), row.number(1), row.number(2)]) {
  const table = await openTable(join(writeFiles({ 't.txt': content }), 't.txt'), options);
  const rows = [];
  await table.forEachRow((row) => rows.push(take(row)));
  return { header: table.header, rows };
}

const PLAIN = 'id\tz\tn\nrs1\t-1.5\t100\nrsé\t2e-3\tNA\n';
const CLEAN = {
  header: ['id', 'z', 'n'],
  rows: [
    ['rs1', -1.5, 100],
    ['rsé', 0.002, NaN],
  ],
};
const withSeparator = (separator) => PLAIN.replaceAll('\t', separator);
// Made by Python's zipfile: a note, a resource fork and the table.
const ZIP =
  'UEsDBBQAAAAIALMxlV2sKpPYBAAAAAIAAAABAAAAbsvIBABQSwMEFAAAAAgAszGVXSbxzt8GAAAAYwAAAAoAAABfX01BQ09TWC90q6igOQAAUEsDBBQAAAAIALMxlV2pFigCIgAAACEAAAABAAAAdMtM4azizOMqKjbk1DXUM+U0NDAAcg6v5DRK1TXm9HPkAgBQSwECFAMUAAAACACzMZVdrCqT2AQAAAACAAAAAQAAAAAAAAAAAAAAgAEAAAAAblBLAQIUAxQAAAAIALMxlV0m8c7fBgAAAGMAAAAKAAAAAAAAAAAAAACAASMAAABfX01BQ09TWC90UEsBAhQDFAAAAAgAszGVXakWKAIiAAAAIQAAAAEAAAAAAAAAAAAAAIABUQAAAHRQSwUGAAAAAAMAAwCWAAAAkgAAAAAA';

it.each([
  ['tabs', PLAIN],
  ['no last line break', PLAIN.trimEnd()],
  ['commas and CRLF', withSeparator(',').replaceAll('\n', '\r\n')],
  ['bare CR', PLAIN.replaceAll('\n', '\r')],
  ['aligned spaces', `  ${withSeparator('   ').replaceAll('\n', ' \n  ')}`],
  ['tabs in the header and spaces below', 'id\tz\tn\nrs1 -1.5 100\nrsé 2e-3 NA\n'],
  ['semicolons and decimal commas', withSeparator(';').replace('.', ',')],
  ['spaces and decimal commas', 'id z n\nrs1 -1,5 100\nrsé 0,002 NA\n'],
  ["Excel's separator line", `sep=;\n${withSeparator(';')}`],
  ['a byte-order mark', `\ufeff${PLAIN}`],
  ['UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
  ['big-endian UTF-16 without a mark', Buffer.from(PLAIN, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(PLAIN, 'latin1')],
  ['quotes and stray spaces', '"id", "z" ,"n"\n"rs1" ,"-1.5", 100\n rsé ,2e-3,""\n'],
  ['a typographic minus', PLAIN.replace('-1', '−1')],
  ['comments and empty rows', `##a\tb\n\n${PLAIN.replace('\nrs1', '\n\t\t\n##c\nrs1')}\t\t\n\n`],
  ['a title', `Table S3, lipids\n\n${withSeparator(',')}`],
  ['a padded title', `Table S3,,\n${withSeparator(',')}`],
  ['a title as wide as the table', `Results of 2024\n${withSeparator(' ')}`],
  ['a spaced title above tabs', `Results for lipids\n${PLAIN}`],
  ['a separator after every row', PLAIN.replaceAll('\n', '\t\n')],
  ['a separator after every row but the header', 'id,z,n\nrs1,-1.5,100,\nrsé,2e-3,NA,\n'],
  ['gzip of two members', Buffer.concat([gzipSync(PLAIN.slice(0, 9)), gzipSync(PLAIN.slice(9))])],
  ['a zip archive', Buffer.from(ZIP, 'base64')],
])('reads a table with %s', async (_, content) => {
  expect(await read(content)).toEqual(CLEAN);
  expect(await read(content, { knownColumns: ['Z'] })).toEqual(CLEAN);
});

it('takes a header that is one short to mean row names', async () => {
  expect(await read('"z" "n"\n"rs1" -1.5 100\n"rsé" 2e-3 NA\n')).toEqual({ ...CLEAN, header: ['', 'z', 'n'] });
  expect((await read('z\nrs1\t1\nrs2\t2\n')).header).toEqual(['', 'z']);
});

it('keeps a header of numbers, and a last column that is empty', async () => {
  expect((await read('Title\nid\t1\t2\na\t3\t4\n')).header).toEqual(['id', '1', '2']);
  expect((await read('id\tz\tn\na\t3\t\nb\t4\t\nc\t5\t\n')).header).toEqual(['id', 'z', 'n']);
});

it('reads a table without a header, and one that begins in mid-line', async () => {
  expect((await read('My title\nrs1 -1.5 100\nrsé 2e-3 NA\n', { hasHeader: false })).rows).toEqual(CLEAN.rows);
  expect(await read(`junk\nmore junk ${PLAIN}`, { skipUntil: 'id\tz' })).toEqual(CLEAN);
});

it.each([
  [`##\n${PLAIN}\nrs3\t1\n`, /t.txt, line 6: this row has 2 fields, but the header has 3/],
  ['a,b,c,d\n1,2,3\n4,5,6\n', /line 2: this row has 3 fields, but the header has 4/],
  [`${PLAIN}rs3\t1\t1,234\n`, /line 4: "1,234" is ambiguous/],
  [gzipSync(PLAIN).subarray(0, 30), /t.txt: .*truncated/],
  [Buffer.from(ZIP, 'base64').subarray(0, 200), /t.txt: .*truncated/],
  ['\n\n', /t.txt: the file is empty/],
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /Excel workbook; save the sheet/],
  [Buffer.of(1, 2, 3, 0, 0, 0, 7), /binary file/],
])('refuses bad input by name (%#)', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

it('refuses a line past the limit', async () => {
  await expect(read(gzipSync(Buffer.alloc(70 << 20, 'a'), { level: 1 }))).rejects.toThrow(/longer than the limit/);
});

it('counts lines across blocks, whatever falls on their edges', async () => {
  const rows = Array.from({ length: 90_000 }, (_, i) => `"a\r\n${i}",${i},1\r\n`);
  const found = await read(`id,z,n\r\n${rows.join('')}`, {}, (row) => row.line - 2 * row.number(1));
  expect([found.rows.length, new Set(found.rows)]).toEqual([90_000, new Set([2])]);
});

it('reads back any text that the writer wrote', async () => {
  const text = fc.string({ unit: fc.constantFrom(...'a1é,;"\t\n #'), maxLength: 6 }).map((inner) => `<${inner}>`);
  const table = fc.array(fc.tuple(text, fc.integer(), fc.integer()), { minLength: 1, maxLength: 12 });
  const roundTrip = fc.asyncProperty(table, fc.constantFrom('\t', ','), async (rows, separator) => {
    const path = join(writeFiles({}), 't.gz');
    writeRows(path, ['id', 'z', 'n'], rows, { separator });
    const found = [];
    await (await openTable(path)).forEachRow((row) => found.push([row.text(0), row.number(1), row.number(2)]));
    expect(found).toEqual(rows);
  });
  await fc.assert(roundTrip, { seed: 1, numRuns: 150 });
});

it('gives a table or our own error for any bytes', async () => {
  const noise = fc.string({ unit: fc.constantFrom(...'a1.,;"\t\n\r #'), maxLength: 40 });
  const survives = fc.asyncProperty(noise, fc.boolean(), async (content, hasHeader) => {
    const outcome = await read(content, { hasHeader }, (row) => row.texts()).catch((error) => error);
    expect(outcome.rows ? 'LocusmeshError' : outcome.name).toBe('LocusmeshError');
  });
  await fc.assert(survives, { seed: 2, numRuns: 500 });
});
