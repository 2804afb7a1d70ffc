import { join } from 'node:path';
import { contentsOf, locusmesh, readJson, readTsv, succeed, tempFolder } from '@locusmesh/testing';

const SIZES = '--regions 50 --variants 2003 --genes 101 --samples 60 --contexts 3';

it('writes the counts asked for, the same again from the same seed', () => {
  const folder = tempFolder();
  for (const [out, seed] of [
    ['a', 5],
    ['b', 5],
    ['c', 6],
  ])
    succeed(folder, `simulate study ${SIZES} --seed ${seed} --out ${out}`);
  const [a, b, c] = ['a', 'b', 'c'].map((out) => contentsOf(join(folder, out)));
  expect(b).toEqual(a);
  expect(c['panel.bed']).not.toBe(a['panel.bed']);
  expect(readJson(folder, 'a/summary.json')).toMatchObject({ n_variants: 2003 });
  expect(readJson(folder, 'a/summary.json').n_significant_regions / 50).toBeCloseTo(0.12, 1);
  expect(readTsv(folder, 'a/truth.tsv').filter(({ gene }) => gene !== 'NA')).toHaveLength(303);
});

it('refuses too few variants for the regions, by the flag', () => {
  expect(locusmesh(tempFolder(), 'simulate study --variants 100 --out a')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--variants must be/),
  });
});
