import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { writeFiles } from '@locusmesh/testing';
import { openTable, positionsOf, readJsonFile, readMatrix, readWordsByLine, writeRows } from '..';
import { readBeatriceScores } from '../beatrice';
import { readLoci } from '../loci';
import { openSumstats } from '../sumstats';

const fileOf = (content) => join(writeFiles({ 't.txt': content }), 't.txt');
const bytesOf = (text) => Buffer.from(text, 'latin1');

async function read(content) {
  const table = await openTable(fileOf(content), { knownColumns: ['id'] });
  const [id, z] = ['id', 'z'].map((name) => table.requireColumn(name));
  const rows = [];
  await table.forEachRow((row) => rows.push([row.text(id), row.numberOrMissing(z, 'z')]));
  return rows;
}

// "Liver" in each.
const FOREIGN = {
  'Windows-1251': '\xcf\xe5\xf7\xe5\xed\xfc',
  GBK: '\xb8\xce',
  'Shift JIS': '\x83\x8c\x83o\x81[',
  'EUC-KR': '\xb0\xa3',
  'Windows-1250': 'W\xb9troba',
};

describe.each(Object.entries(FOREIGN))('text in %s', (_, word) => {
  it('is refused in a name', async () => {
    const refusal = /t.txt, line \d: .*save the file as UTF-8/;
    await expect(read(bytesOf(`id\tz\na\t1\n${word}\t2\n`))).rejects.toThrow(/line 3: .*save the file as UTF-8/);
    await expect(readMatrix(fileOf(bytesOf(`id\t${word}\na\t1\n`)))).rejects.toThrow(refusal);
    await expect(readWordsByLine(fileOf(bytesOf(`a\n${word}\n`)))).rejects.toThrow(refusal);
    const study = await openSumstats(fileOf(bytesOf(`SNP\tEA\tZ\n${word}\tA\t2\n`)));
    await expect(study.forEachRow(() => undefined)).rejects.toThrow(refusal);
  });

  it('does no harm in a title or another column', async () => {
    expect(await read(bytesOf(`${word}\nid\tz\t${word}\na\t1\t${word}\n`))).toEqual([['a', 1]]);
  });
});

it.each([
  ['Windows-1252', bytesOf('id,z\nConcei\xe7\xe3o \x96 1,2\n')],
  ['one stray byte among UTF-8', Buffer.concat([bytesOf('id,z\nConcei\xe7\xe3o'), Buffer.from(' – 1,2\n')])],
  ['separate accents', 'id,z\nConceição – 1,2\n'.normalize('NFD')],
  ['no-break spaces', 'id,z\n\u00a0Conceição – 1\u00a0,2\u00a0\n'],
])('gives the same bytes for a name with %s', async (_, content) => {
  const found = [];
  const table = await openTable(fileOf(content));
  await table.forEachRow(({ bytes, starts, ends }) => found.push(bytes.subarray(starts[0], ends[0])));
  expect(found).toEqual([Buffer.from('Conceição – 1')]);
});

it('finds a foreign name far down a file', async () => {
  const content = bytesOf(`id\tz\n${'rs1\t0.5\n'.repeat(100_000)}${FOREIGN.GBK}\t1\n`);
  await expect(read(content)).rejects.toThrow(/line 100002: .*UTF-8/);
});

describe('a last row of totals', () => {
  it.each(['Total,,3\n', '"Grand Total","",3\n,,\n\n', 'TOTAL,,3'])(
    'is skipped where it has gaps: %j',
    async (foot) => {
      expect(await read(`id,gene,z\na,x,1\nb,y,2\n${foot}`)).toEqual([
        ['a', 1],
        ['b', 2],
      ]);
    },
  );

  it('is skipped at the end of many blocks', async () => {
    expect(await read(`id,gene,z\n${'rs1,x,1\n'.repeat(100_000)}Total,,100000\n`)).toHaveLength(100_000);
  });

  it('is refused where it may be data, unless a column has its name or rows follow', async () => {
    await expect(read('id,z\na,1\nTotal,1\n')).rejects.toThrow(/line 3: .*spreadsheet's totals/);
    expect((await readMatrix(fileOf('id,a,Total\na,1,0\nTotal,0,1\n'))).ids).toEqual(['a', 'Total']);
    expect(await read('id,z\nTotal,1\na,1\n')).toHaveLength(2);
  });
});

it.each(['rs1', 'rs1\n', 'Aa'])('without a header, takes the short first row %j for a row', async (first) => {
  await expect(readBeatriceScores(fileOf(`${first}\nBb 1.5\nrs3 2\nrs4 1\n`))).rejects.toThrow(/line 1: .*1 field/);
});

it.each(['Scores for LDL', 'LDL scores\n', '# scores'])('without a header, takes %j for a title', async (title) => {
  expect((await readBeatriceScores(fileOf(`${title}\nrs2 1.5\nrs3 2\n`))).ids).toEqual(['rs2', 'rs3']);
});

it('tells the decimal mark from the other numbers', async () => {
  const values = async (content) => (await read(content)).map(([, z]) => z);
  expect(await values('id\tz\na\t-0,25\nb\t2,125\nc\t13.000\n')).toEqual([-0.25, 2.125, 13_000]);
  expect(await values('id\tz\na\t5,98747\nb\t6,022\n')).toEqual([5.98747, 6.022]);
  expect(await values('id;z\na;0.25\nb;1.200\n')).toEqual([0.25, 1.2]);
  await expect(read('id;z\na;0.25\nb;1,200\n')).rejects.toThrow(/line 3: "1,200" is ambiguous/);
  await expect(readLoci(fileOf('chrom;start;stop\n1;1.000;20.000\n'))).rejects.toThrow(/without separators/);
});

it.each([
  ['g,rs1,0.5\ng,rs2,1\n', ['g', 'rs1', '0.5']],
  ['rs1,\nrs2,\n', ['rs1']],
  ['1,5\n2,5\n', ['1,5']],
])('reads %j where spaces were expected', async (content, first) => {
  const rows = [];
  const table = await openTable(fileOf(content), { hasHeader: false, separator: 'whitespace' });
  await table.forEachRow((row) => rows.push(row.texts()));
  expect(rows[0]).toEqual(first);
});

it('matches names across files in another letter case, unless that is ambiguous', () => {
  const find = (wanted, ids) => [...positionsOf({ path: 'a', ids: wanted }, { path: 'b', ids })];
  expect(find(['liver', 'blood'], ['BLOOD', 'LIVER'])).toEqual([1, 0]);
  expect(find(['k', 'K'], ['K', 'k'])).toEqual([1, 0]);
  expect(() => find(['k', 'K'], ['K'])).toThrow('such as "k"');
  expect(() => find(['ab'], ['Ab', 'AB'])).toThrow('such as "ab"');
});

it('refuses two columns of one name only if they differ', async () => {
  expect(await read('id,z,z\na,1,1\n')).toEqual([['a', 1]]);
  await expect(read('id,z,z\na,1,2\n')).rejects.toThrow(/columns 2 and 3 are both called "z"/);
});

it('guards text from a spreadsheet, and reads it back as it was', async () => {
  const [formulas, others] = [
    ['=1+1', '@SUM(A1)', '+A1', "-2+cmd|' /C x'!A0"],
    ['-', '+-?', '-1.5e-7', 'a=b'],
  ];
  const rows = [...formulas, ...others].map((id) => [id, 1]);
  const path = fileOf('');
  writeRows(path, ['id', 'z'], rows);
  const written = readFileSync(path, 'utf8');
  expect(written.match(/^.*(?=\t1$)/gm)).toEqual([...formulas.map((text) => `'${text}`), ...others]);
  expect(await read(written)).toEqual(rows);
});

/** An archive of one empty entry. */
function zipWith(name) {
  const [local, entry, end] = [30, 46, 22].map((length) => Buffer.alloc(length));
  local.write('PK\x03\x04');
  entry.write('PK\x01\x02');
  entry.writeUInt16LE(name.length, 28);
  end.write('PK\x05\x06');
  end.writeUInt32LE(entry.length + name.length, 12);
  end.writeUInt32LE(local.length, 16);
  return Buffer.concat([local, entry, Buffer.from(name), end]);
}

it.each([
  ['xlsx', zipWith('[Content_Types].xml'), /workbook.*save the sheet as CSV/],
  ['ods', zipWith('content.xml'), /workbook.*save the sheet as CSV/],
  ['a gzipped workbook', gzipSync(zipWith('content.xml')), /workbook.*save it as CSV/],
  ['a workbook in XML', '<?xml version="1.0"?>\n<Workbook>\n', /workbook.*save it as CSV/],
  ['a web page', '<!DOCTYPE html>\n<title>404</title>\n', /download that failed/],
  ['gzip in gzip', gzipSync(gzipSync('id,z\n')), /compressed twice/],
  ['rich text', '{\\rtf1\\ansi id,z}', /plain text/],
])('says how to save %s', (_, content, advice) => expect(read(content)).rejects.toThrow(advice));

it('reads JSON in any encoding, and names the line of a fault', async () => {
  expect(await readJsonFile(fileOf(Buffer.from('\ufeff{"é":\r\n1}', 'utf16le')))).toEqual({ é: 1 });
  await expect(readJsonFile(fileOf('{\n"a": 1,\n}'))).rejects.toThrow(/line 3: this is not JSON/);
  await expect(readJsonFile(fileOf('{"format_version": 2}'))).rejects.toThrow(/version 2.*upgrade/);
});
