import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeFiles } from '@locusmesh/testing';
import { rMatrix, rStrings, writeRData, writeRds } from '../rds';
import { readStoredMatrix } from '.';

const MARKET = '%%MatrixMarket matrix coordinate real symmetric\n% remark\n2 2 3\n1 1 1\n2 1 -.5\n2 2 1\n';
const SMALL = { rows: 2, columns: 2, data: Float64Array.of(1, -0.5, -0.5, 1) };

it.each(['rds', 'rdata', 'mtx', 'csv', 'txt'])('reads %s', async (format) => {
  const folder = writeFiles({ mtx: MARKET, csv: '1,-0.5\r\n-0.5,1\r\n', txt: '1 -0.5\n-0.5\t1\n' });
  writeRds(join(folder, 'rds'), rMatrix(SMALL));
  writeRData(join(folder, 'rdata'), [
    ['note', rStrings(['a'])],
    ['R', rMatrix(SMALL)],
  ]);
  const { rows, data } = await readStoredMatrix(join(folder, format), format, 2);
  expect([rows, ...data]).toEqual([2, ...SMALL.data]);
});

it('streams an RDS matrix of many chunks, tells its true order, and refuses it when cut short', async () => {
  const path = join(writeFiles({}), 'ld.rds');
  const data = new Float64Array(600 * 600).map((_, k) => 1 / (1 + (k % 600) + Math.floor(k / 600)));
  writeRds(path, rMatrix({ rows: 600, columns: 600, data }));
  expect((await readStoredMatrix(path, 'rds', 600)).data.every((value, k) => value === data[k])).toBe(true);
  expect((await readStoredMatrix(path, 'rds', 599)).rows).toBe(600);
  writeFileSync(path, readFileSync(path).subarray(0, -100));
  await expect(readStoredMatrix(path, 'rds', 600)).rejects.toThrow('truncated');
});

it.each([
  [MARKET.replace('2 2 1\n', ''), 'may be truncated'],
  [MARKET.replace('2 1 -', '3 1 -'), 'line 5: field 1 must be a whole number from 1 to 2'],
])('refuses a damaged Matrix Market file (%#)', (mtx, message) =>
  expect(readStoredMatrix(join(writeFiles({ mtx }), 'mtx'), 'mtx', 2)).rejects.toThrow(message),
);
