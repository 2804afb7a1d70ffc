import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '@locusmesh/math';
import { locusmesh, readJson, readTsv, succeed, writeFiles } from '@locusmesh/testing';

const random = new Random(1);
const pattern = [3, -2, 1, 2, 4];
const matrixRows = Array.from({ length: 30 }, (_, i) => {
  const loading = random.normal();
  return [`g${i}`, ...pattern.map((value) => (loading * value + random.normal()).toFixed(4))].join('\t');
});
const read = (name) => readFileSync(join(folder, name), 'utf8');
const folder = writeFiles({
  'effects.csv': 'ID,betahat,sebetahat\n"a ""b""",0.1,1\nβ,6,1\nc,NA,1\nd,-4,0.5\n',
  'negative.tsv': 'x\ts\n1\t1\n\n2\t-1\n',
  'newer.json': '{"format_version": 2, "fitted_g": {}}',
  'y.tsv': ['id\t<a>\tb\tc\td\te', ...matrixRows, ''].join('\n'),
});

describe('shrink ash and shrink ebnm', () => {
  it('keep row names, draw the fit, and read the saved prior', () => {
    succeed(folder, 'shrink ash --data effects.csv --mixcompdist halfnormal --out ash');
    expect(read('ash/results.tsv')).toMatch(/\n"a ""b"""\t0.1\t1\t.*\nβ\t6\t1\t.*\nc\tNA\t/);
    expect(read('ash/shrinkage.svg') + read('ash/prior.svg')).not.toContain('NaN');
    succeed(folder, 'shrink ash --data effects.csv --g ash/summary.json --fixg --no-plots --out again');
    expect(read('again/results.tsv')).toBe(read('ash/results.tsv'));
    succeed(
      folder,
      'shrink ebnm --data y.tsv --x e --s 1 --g-init ash/summary.json --fix-g --quantiles .50 --out ebnm',
    );
    expect(read('ebnm/posterior.tsv')).toMatch(/^id\tx\ts\tmean\tsd\tq\.50\ng0\t/);
  });

  it.each([
    ['ash --data negative.tsv --betahat x --sebetahat s', 'negative.tsv, line 4'],
    ['ebnm --data negative.tsv', 'negative.tsv, line 4'],
    ['ash --data effects.csv --g newer.json', 'later release'],
    ['ash --data effects.csv --mode middle', '--mode must be'],
  ])('refuse %s', (words, message) => {
    const { status, stderr } = locusmesh(folder, `shrink ${words} --out refused`);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});

describe('shrink flash', () => {
  it('takes a number for --S, draws its factors, and goes on from its saved fit', () => {
    succeed(folder, 'shrink flash --data y.tsv --var-type zero --S 1 --out greedy');
    expect(read('greedy/factors.svg')).toContain('&lt;a&gt;');
    succeed(folder, 'shrink flash --data y.tsv --var-type zero --S 1 --f-init greedy --no-greedy --out same');
    const [first, second] = ['greedy', 'same'].map(
      (name) => readJson(folder, `${name}/summary.json`) as Record<string, number>,
    );
    expect(first.nfactors).toBe(1);
    expect(second.objective).toBeCloseTo(first.objective, 6);
  });

  it('saves and opens a fit without factors', () => {
    succeed(folder, 'shrink flash --data y.tsv --Kmax 0 --out none');
    succeed(folder, 'shrink flash-backfit --data y.tsv --f-init none --out still');
    expect(readTsv(folder, 'still/components.tsv')).toEqual([]);
  });
});
