import { mkdirSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ldCheck, susie, susieRss } from '@locusmesh/finemap';
import { BedWriter } from '@locusmesh/formats/panel';
import { Random } from '@locusmesh/math';
import { resolveRequest } from '@locusmesh/runtime';
import {
  centred,
  expectAllClose,
  innerProduct,
  readJson,
  readTsv,
  simulateLocus,
  succeed,
  tempFolder,
  writeFiles,
} from '@locusmesh/testing';
import { handler } from './regions/regions';

const { genotypes, y, z, n } = simulateLocus(new Random(2, 'locus'), { 5: 0.7, 22: -0.7 }, 30, 601);
const people = y.map((_, i) => `p${i}`);
const table = (...rows) => rows.map((row) => `${row.join('\t')}\n`).join('');
const column = (rows, name) => rows.map((row) => Number(row[name]));
const CLOSE = { absolute: 1e-6 };

// The panel lacks some calls, and ends with a variant that does not vary and one on another chromosome.
const called = genotypes.map((copies, j) => copies.map((count, i) => ((i + 7 * j) % 97 ? count : NaN)));
const filled = called.map((copies) => {
  const known = copies.filter(Number.isFinite);
  return copies.map((count) => (Number.isNaN(count) ? known.reduce((a, b) => a + b) / known.length : count));
});
const around = filled.map(centred);
const ld = around.map((a) =>
  around.map((b) => innerProduct(a, b) / Math.sqrt(innerProduct(a, a) * innerProduct(b, b))),
);
const expected = susieRss({ z, ld, n });

function folderWithPanel(files) {
  const folder = writeFiles(files);
  const writer = new BedWriter((suffix) => join(folder, `panel${suffix}`), people);
  for (const [j, copies] of [...called, y.map(() => 2), genotypes[0]].entries()) {
    writer.add({ id: `rs${j}`, chrom: j > 30 ? '2' : '1', pos: 100 + j, counted: 'A', other: 'G' }, copies);
  }
  writer.close();
  return folder;
}

it("fits z-scores on a panel as on its LD, and keeps each row's own effect allele", () => {
  const codings = [
    ['A', 'G', 1],
    ['g', 'a', -1],
    ['T', 'C', 1],
    ['C', 'T', -1],
  ];
  const rows = z.map((score, j) => [
    j === 3 ? 'renamed' : `rs${j}`,
    'chr1',
    100 + j,
    ...codings[j % 4].with(2, codings[j % 4][2] * score),
  ]);
  const others = [
    ['rs30', 1, 130, 'A', 'G', 9],
    ['rs31', 2, 131, 'A', 'G', 9],
    ['rs7', 1, 107, 'A', 'C', 9],
  ];
  const folder = folderWithPanel({
    'z.tsv': table(['variant', 'chrom', 'pos', 'effect_allele', 'other_allele', 'z'], ...rows, ...others),
  });
  succeed(folder, `finemap susie-rss --z z.tsv --ld-panel panel --region 1:1-1000 --n ${n} --out out`);
  const variants = readTsv(folder, 'out/variants.tsv');
  expectAllClose(column(variants, 'pip'), expected.pip, CLOSE);
  expectAllClose(
    column(variants, 'coef'),
    expected.coef.map((coef, j) => coef * codings[j % 4][2]),
    CLOSE,
  );
  expect(variants.slice(0, 4).map((row) => row.effect_allele)).toEqual(['A', 'G', 'A', 'G']);
  const counts = {
    n_matched: 30,
    n_swapped: 15,
    n_strand_flipped: 14,
    n_absent: 1,
    n_allele_mismatch: 1,
    n_constant: 1,
  };
  expect(readJson(folder, 'out/summary.json').panel_match).toMatchObject(counts);
});

it('doubts an A/T variant where another is on the other strand', () => {
  const folder = writeFiles({ 'z.tsv': 'variant effect_allele other_allele z\nrs0 T C 2\nrs1 A T 1\n' });
  const writer = new BedWriter((suffix) => join(folder, `panel${suffix}`), people);
  for (const [j, other] of ['G', 'T'].entries())
    writer.add({ id: `rs${j}`, chrom: '1', pos: 100 + j, counted: 'A', other }, genotypes[10 * j]);
  writer.close();
  const { stderr } = succeed(folder, `finemap susie-rss --z z.tsv --ld-panel panel --n ${n} --out out`);
  expect(stderr).toContain('z.tsv: found 1 variant on the other strand, yet took 1 A/T or C/G variant');
});

it("fits a trait on a panel's people, matched by IID", () => {
  const rows = people.map((id, i) => ['family', id, y[i]]).reverse();
  const folder = folderWithPanel({ 'y.tsv': table(['FID', 'IID', 'y'], ['family', 'stranger', 9], ...rows) });
  const { stderr } = succeed(folder, 'finemap susie --bfile panel --region 1:100-129 --y y.tsv --out out');
  const fit = susie({ X: y.map((_, i) => filled.map((copies) => copies[i])), y });
  expectAllClose(column(readTsv(folder, 'out/variants.tsv'), 'coef'), fit.coef, CLOSE);
  expectAllClose(column(readTsv(folder, 'out/fitted.tsv'), 'fitted'), fit.fitted, CLOSE);
  expect(stderr).toMatch(/601 samples that the panel's 601 and the trait's 602/);
});

describe("a study's regions", () => {
  const rowsOf = (name, scores) => scores.map((score, j) => [name, 1, 1, 1000, '.', 100 + j, 'A', 'G', score, n]);
  const HEADER = 'region chrom start stop variant pos effect_allele other_allele z n'.split(' ');

  async function run(rows, options) {
    const [folder, out] = [folderWithPanel({ 'rows.tsv': table(HEADER, ...rows) }), tempFolder()];
    const output = (name) => (mkdirSync(dirname(join(out, name)), { recursive: true }), join(out, name));
    const given = { variants: join(folder, 'rows.tsv'), ldPanel: join(folder, 'panel'), ...options };
    const { regions } = await handler.run(resolveRequest('RegionsRequest', given), { output, progress() {} });
    return { regions, out };
  }

  it('are fitted as by susie-rss, and one without a usable variant fails alone', async () => {
    const { regions, out } = await run([...rowsOf('empty', [NaN]), ...rowsOf('../up', [...z, 50])]);
    const [failed, { status, pip, r, lead, ldOutlier, sets, folder }] = regions;
    expect([failed.status, status, readdirSync(out)]).toEqual(['failed', 'ok', [folder]]);
    expectAllClose([...pip, ...r], [...expected.pip, NaN, ...ld[lead], NaN], CLOSE);
    expect(Math.abs(z[lead])).toBe(Math.max(...z.map(Math.abs)));
    expect(ldOutlier).toEqual([...z.map(() => 0), NaN]);
    expect(sets.map(({ members }) => members)).toEqual(expected.sets.map(({ members }) => members));
    expect(readJson(out, `${folder}/summary.json`)).toMatchObject({ p: 30, n_cs: 2 });
  });

  it('fall back to one effect where the LD does not match', async () => {
    const { regions } = await run(rowsOf('flipped', z.with(6, -z[6])), { susie: { estimateResidualVariance: true } });
    expect(regions[0]).toMatchObject({ status: 'single_effect', warnings: [expect.stringMatching(/single effect/)] });
    expect(regions[0].ldOutlier.indexOf(1)).toBe(6);
    expectAllClose([regions[0].pip.reduce((a, b) => a + b)], [1], CLOSE);
  });

  it('may be fitted by BEATRICE', async () => {
    const { regions, out } = await run(rowsOf('one', z), { method: 'beatrice', beatrice: { maxIter: 500 } });
    expect(regions[0].sets.map(({ members }) => members).sort()).toEqual([[22], [5]]);
    expectAllClose(column(readTsv(out, 'one/pip.csv', ','), 'pip'), regions[0].pip, CLOSE);
  });
});

it('checks z-scores against a panel as against its LD, and doubts itself when half are flipped', () => {
  const scores = (signOf) => table(['variant', 'z'], ...z.map((score, j) => [`rs${j}`, signOf(j) * score]));
  const folder = folderWithPanel({
    'one.tsv': scores((j) => (j === 5 ? -1 : 1)),
    'half.tsv': scores((j) => (-1) ** j),
  });
  const check = (file) => succeed(folder, `finemap ld-check --z ${file} --ld-panel panel --n ${n} --out out`);
  check('one.tsv');
  const onMatrix = ldCheck({ z: z.with(5, -z[5]), ld, n });
  expectAllClose(column(readTsv(folder, 'out/variants.tsv'), 'condmean'), onMatrix.condMean, CLOSE);
  expect(check('half.tsv').stdout).toContain('They disagree too widely for a flip to stand out');
});

it('takes beta and se for bhat and shat', () => {
  const folder = folderWithPanel({
    'gwas.tsv': table(['variant', 'beta', 'se'], ...z.map((score, j) => [`rs${j}`, score / 2, 0.5])),
  });
  succeed(folder, `finemap susie-rss --bhat gwas.tsv --shat gwas.tsv --ld-panel panel --n ${n} --out out`);
  expectAllClose(column(readTsv(folder, 'out/variants.tsv'), 'pip'), expected.pip, CLOSE);
});
