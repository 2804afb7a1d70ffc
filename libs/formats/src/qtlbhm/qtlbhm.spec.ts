import { join } from 'node:path';
import { writeFiles } from '@locusmesh/testing';
import { readLabelledIntervals, readQtlStatistics } from '.';

const fileOf = (text) => join(writeFiles({ 'input.txt': text }), 'input.txt');

it('refuses a short first row, which is no title', async () => {
  const path = fileOf(`g1 chr1.5 0.5\n${'g1 chr1.7 0.5 0.1\n'.repeat(9)}`);
  await expect(readQtlStatistics(path)).rejects.toThrow(/needs a locus, a variant/);
});

it('reads a position as R writes it, but not with a point for thousands', async () => {
  expect(await readLabelledIntervals([fileOf('chr1 5 1e+05 open\n')])).toMatchObject([{ start: 5, end: 100_000 }]);
  await expect(readLabelledIntervals([fileOf('chr1 1.000 2.000 open\n')])).rejects.toThrow(/line 1.*whole number/);
});
