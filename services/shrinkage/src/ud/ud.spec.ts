import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectAllClose, locusmesh, readJson, readTsv, succeed, writeFiles } from '@locusmesh/testing';

const files = {
  'small.tsv': 'id\ta\t<b>\ne1\t0.1\t0.2\ne2\t-0.3\t0.1\ne3\t0.2\t-0.1\n',
  'large.tsv': 'id\ta\t<b>\ne1\t5\t4\ne2\t-6\t-3\ne3\t2\t-7\n',
  'v.csv': 'condition,<b>,a\n<b>,4,0.5\na,0.5,1\n',
  'short.tsv': 'component\tcondition\ta\t<b>\nu\ta\t1\t0\n',
};

it('matches V by name, and keeps names as text in the heat maps', () => {
  const folder = writeFiles(files);
  succeed(folder, 'shrink ud --Bhat large.tsv --Shat 2 --V v.csv --U-scaled none --out fit');
  expect(readTsv(folder, 'fit/V.tsv')[0]).toEqual({ condition: 'a', a: '4', '<b>': '2' });
  expect(readJson(folder, 'fit/summary.json')).toMatchObject({ format_version: 1, k: 4, common_v: true });
  expect(readFileSync(join(folder, 'fit/covariances.svg'), 'utf8')).toContain('>&lt;b&gt;<');
  expect(locusmesh(folder, 'shrink ud --dat large.tsv --U-rank1 short.tsv --out no').stderr).toContain(
    'short.tsv: the matrix "u" has no row "<b>"',
  );
});

it('resumes a shape whose scale had gone to zero', () => {
  const folder = writeFiles(files);
  const scales = (fit) => readTsv(folder, `${fit}/components.tsv`).map(({ scale }) => Number(scale));
  succeed(folder, 'shrink ud --dat small.tsv --n-unconstrained 0 --scaled-update em --out first');
  expect(scales('first')).toEqual([0, 0]);
  succeed(folder, 'shrink ud --dat large.tsv --fit first --scaled-update em --maxiter 1 --out second');
  expectAllClose([scales('second')[0]], [139 / 6 - 1], { relative: 1e-9 });
});
