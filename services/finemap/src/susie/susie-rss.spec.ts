import { readdirSync } from 'node:fs';
import { locusmesh, readJson, readTsv, succeed, writeFiles } from '@locusmesh/testing';

const LD = 'variant\tc\tb\ta\nc\t1\t0\t0\nb\t0\t1\t0.5\na\t0\t0.5\t1\n';
const COMMAND = 'finemap susie-rss --z z.tsv --ld ld.tsv --n 1000 --out out';

it('matches z-scores to LD by name', () => {
  const folder = writeFiles({ 'z.tsv': 'z\tvariant\n8\ta\n4\tb\n', 'ld.tsv': LD });
  succeed(folder, COMMAND);
  expect(readTsv(folder, 'out/variants.tsv').map(({ variant, cs }) => [variant, cs])).toEqual([
    ['a', 'L1'],
    ['b', 'NA'],
  ]);
  expect(readJson(folder, 'out/summary.json')).toMatchObject({ p: 2, L: 2, n_cs: 1, intercept: null, warnings: [] });
});

it.each([
  ['variant\tz\na\t8\nb\toops\n', 'z.tsv, line 3: z is "oops", which is not a number.'],
  ['variant\tz\na\t8\na\t4\n', 'z.tsv, line 3: "a" is repeated from line 2.'],
  [
    'variant\tz\na\t8\nd\t4\n',
    'ld.tsv: it has 3 names and lacks 1 of the 2 in z.tsv, such as "d"; its own look like "c".',
  ],
])('refuses bad input in one sentence, and leaves nothing behind (%#)', (z, sentence) => {
  const folder = writeFiles({ 'z.tsv': z, 'ld.tsv': LD });
  expect(locusmesh(folder, COMMAND)).toMatchObject({ status: 2, stderr: `error: ${sentence}\n` });
  expect(readdirSync(folder)).toEqual(['ld.tsv', 'z.tsv']);
});
