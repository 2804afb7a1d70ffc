import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '@locusmesh/math';
import { expectAllClose, locusmesh, readJson, readTsv, simulateLocus, succeed, writeFiles } from '@locusmesh/testing';

const { genotypes, y, z, ld } = simulateLocus(new Random(1, 'locus'), { 5: 0.8 }, 12, 300);
const lines = (rows, separator = '\t') => rows.map((row) => `${row.join(separator)}\n`).join('');

it('resumes a SuSiE fit where it stopped, and says that it had not converged', () => {
  const folder = writeFiles({
    'X.csv': lines(
      [
        ['id', ...z.map((_, j) => `v${j}`)],
        ...y.map((_, i) => [i, ...genotypes.map((copies) => copies[i] + Number(i === 9) / 4)]),
      ],
      ',',
    ),
    'y.tsv': lines([['id', 'y'], ...y.entries()]),
  });
  const fit = 'finemap susie --X X.csv --y y.tsv --L 3 --null-weight 0.1 --estimate-prior-method EM';
  expect(succeed(folder, `${fit} --max-iter 2 --out first`).stderr).toMatch(/did not converge in 2 sweeps/);
  succeed(folder, `${fit} --max-iter 2 --s-init first --out second`);
  succeed(folder, `${fit} --max-iter 4 --out whole`);
  const [first, second, whole] = ['first', 'second', 'whole'].map((name) => readJson(folder, `${name}/summary.json`));
  expect(first.converged).toBe(false);
  expectAllClose([...first.elbo_trace, ...second.elbo_trace], whole.elbo_trace, { absolute: 1e-6 });
});

it("takes BEATRICE's flags and writes its files", () => {
  const folder = writeFiles({
    'a.z': lines(
      z.map((score, j) => [`rs${j}`, score]),
      ' ',
    ),
    'a.ld': lines(ld, ' '),
  });
  const command = 'finemap beatrice --z a.z --LD a.ld --N 300 --max_iter 500 --plot_loss False --target out';
  succeed(folder, [...command.split(' '), '--true_loc', '']);
  expect(readFileSync(join(folder, 'out/credible_set.txt'), 'utf8')).toBe('5\n');
  expect(readdirSync(join(folder, 'out/figures'))).toEqual(['binary_concrete_prob.svg', 'pip.svg']);
  expect(locusmesh(folder, `${command} --true_loc 3,12`).stderr).toMatch(/from 0 to 11, not "12"/);
});

it("names qtlBHM's outputs after its inputs", () => {
  const rows = Array.from({ length: 400 }, (_, j) => [`g${j % 40}`, `chr1.${j}`, Number(j % 9 === 0), 0.2]);
  const folder = writeFiles({ 'stats.v1.txt': lines(rows), 'open.bed': 'track name=open\nchr1\t0\t150\topen\n' });
  succeed(folder, 'finemap qtlbhm --log_file fit.log stats.v1.txt open.bed');
  expect(readdirSync(folder)).toContain('fit.log');
  expect(readTsv(folder, 'stats_open_1_annotations.txt')).toMatchObject([
    { Annotation: 'open', Weight: expect.stringMatching(/\.\d{8}$/) },
  ]);
});

it('tells apart p-values that are too small for a double', () => {
  const folder = writeFiles({ 'p.tsv': 'variant\tp\tmaf\na\t1e-400\t0.2\nb\t1e-420\t0.2\nc\t0.5\t0.2\n' });
  succeed(folder, 'finemap coloc --dataset1 p.tsv --dataset2 p.tsv --n1 9000 --n2 9000 --out out');
  expect(readTsv(folder, 'out/coloc.tsv')).toMatchObject([{ hit1: 'b', n_variants: '3', pp_h4: '1' }]);
});
