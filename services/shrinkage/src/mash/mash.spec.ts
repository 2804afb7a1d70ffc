import { join } from 'node:path';
import { Random } from '@locusmesh/math';
import { contentsOf, expectAllClose, locusmesh, readJson, readTsv, succeed, writeFiles } from '@locusmesh/testing';

const table = (rows) => rows.map((row) => `${row.join('\t')}\n`).join('');
const numbers = (folder, name) =>
  readTsv(folder, name).flatMap(({ id, ...row }) => (id ? Object.values(row).map(Number) : []));

describe('a saved fit', () => {
  // With covariances in 40 conditions, a block has 328 rows.
  const conditions = Array.from({ length: 40 }, (_, j) => `c${j}`);
  const random = new Random(2);
  const rowsOf = (value) =>
    Array.from({ length: 340 }, (_, i) => [`e${i}`, ...conditions.map(() => value(i).toFixed(3))]);
  const [b, s] = [rowsOf((i) => random.normal() + (i % 3 ? 0 : 3)), rowsOf(() => 0.8 + random.uniform() / 2)];
  const folder = writeFiles({
    'b.tsv': table([['id', ...conditions], ...b]),
    's.tsv': table([['id', ...conditions], ...s]),
    'reversed.tsv': table([['id', ...conditions], ...[...s].reverse()]),
  });
  const common = 'shrink mash --Bhat b.tsv --Shat s.tsv --alpha 1';
  beforeAll(() => void succeed(folder, `${common} --cov-methods identity,equal_effects --gridmult 3 --out fit`));

  it('gives the same posteriors in blocks as the fit did, on any number of threads', () => {
    for (const threads of [1, 2])
      succeed(folder, `${common} --g fit --fixg --outputlevel 3 --threads ${threads} --out on${threads}`);
    expect(contentsOf(join(folder, 'on1'))).toEqual(contentsOf(join(folder, 'on2')));
    for (const name of ['posterior_mean.tsv', 'lfsr.tsv', 'effects.tsv']) {
      expectAllClose(numbers(folder, `on1/${name}`), numbers(folder, `fit/${name}`), { relative: 1e-8 });
    }
    expect(readTsv(folder, 'on1/sharing.tsv')).toEqual(readTsv(folder, 'fit/sharing.tsv'));
    expect(readJson(folder, 'on1/summary.json').loglik).toBeCloseTo(readJson(folder, 'fit/summary.json').loglik, 6);
  });

  it.each([
    [300, 340],
    [328, 340],
    [340, 328],
    [340, 300],
  ])('refuses %i standard errors for %i effects, wherever the blocks end', (errors, effects) => {
    const head = (rows, count) => table([['id', ...conditions], ...rows.slice(0, count)]);
    writeFiles({ 'some_b.tsv': head(b, effects), 'some_s.tsv': head(s, errors) }, folder);
    const words = '--Bhat some_b.tsv --Shat some_s.tsv --alpha 1 --g fit --fixg --outputlevel 3 --out no';
    expect(locusmesh(folder, `shrink mash ${words}`).stderr).toContain(
      `some_s.tsv: it has ${errors} rows, but some_b.tsv has ${effects}.`,
    );
  });

  it('refuses rows in another order, another alpha, and a newer format', () => {
    const refusal = (words) => locusmesh(folder, `shrink mash --Bhat b.tsv --fixg ${words} --out no`).stderr;
    expect(refusal('--g fit --alpha 1 --Shat reversed.tsv')).toContain('reversed.tsv, line 2: the row is "e339"');
    expect(refusal('--g fit --Shat 2')).toContain('give --alpha 1');
    writeFiles({ 'newer/summary.json': '{"format_version": 2, "alpha": 0}' }, folder);
    expect(refusal('--g newer')).toContain('upgrade locusmesh');
  });
});
