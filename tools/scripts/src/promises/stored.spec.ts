import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expectAllClose, readJson, readTsv, startServer, stopAll, succeed, tempFolder } from '@locusmesh/testing';

afterAll(stopAll);

describe.each(readdirSync('promises/stored'))('what %s stored', (name) => {
  const folder = tempFolder();
  beforeAll(() => cpSync(join('promises/stored', name), folder, { recursive: true }));
  const column = (file, key) => readTsv(folder, file).map((row) => Number(row[key]));
  const expectSame = (old, now, file, key, absolute = 1e-8) =>
    expectAllClose(column(`${now}/${file}`, key), column(`${old}/${file}`, key), { absolute });

  /** Runs a command, whose tables must have every column of the old ones. */
  function rerun(command, old, now = `new-${old}`) {
    succeed(folder, `${command} --out ${now}`);
    for (const file of readdirSync(join(folder, old)).filter((file) => file.endsWith('.tsv'))) {
      const [before, after] = [old, now].map((out) => readFileSync(join(folder, out, file), 'utf8').split('\n')[0]);
      expect(after.split('\t')).toEqual(expect.arrayContaining(before.split('\t')));
    }
    return [old, now].map((out) => readJson(folder, `${out}/summary.json`));
  }

  it('opens a SuSiE fit', () => {
    const [old, now] = rerun('finemap susie-rss --z z.tsv --ld ld.tsv --n 1000 --s-init susie', 'susie');
    expect(now.L).toBe(old.L);
    expectSame('susie', 'new-susie', 'variants.tsv', 'pip', 1e-4);
  });

  it('opens the priors of ash and ebnm', () => {
    rerun('shrink ash --data means.tsv --g ash/summary.json --fixg', 'ash');
    expectSame('ash', 'new-ash', 'results.tsv', 'posterior_mean');
    rerun('shrink ebnm --data means.tsv --g-init ebnm/summary.json --fix-g', 'ebnm');
    expectSame('ebnm', 'new-ebnm', 'posterior.tsv', 'mean');
  });

  it('opens the fits of flash and ud', () => {
    const [factors, refitted] = rerun('shrink flash-backfit --data effects.tsv --f-init flash', 'flash');
    expect([refitted.nfactors, refitted.objective >= factors.objective - 1e-6]).toEqual([factors.nfactors, true]);
    const [mixture, reopened] = rerun('shrink ud --dat effects.tsv --fit ud --maxiter 0', 'ud');
    expectAllClose([reopened.loglik, ...reopened.weights], [mixture.loglik, ...mixture.weights], { absolute: 1e-8 });
  });

  it("opens a mash fit, and an output folder's own store", () => {
    rerun('shrink mash --Bhat effects.tsv --g mash --fixg', 'mash', 'blocks');
    expectSame('mash', 'blocks', 'posterior_mean.tsv', 'liver');
  });

  it('runs a study file', () => {
    rerun('run study/study.yaml', 'results');
    expectSame('results', 'new-results', 'variants.tsv', 'z');
    expectSame('results', 'new-results', 'genes.tsv', 'twas_z');
  });

  it("serves a store's results, and takes up its unfinished run and its trigger", async () => {
    const { address } = await startServer(folder, '--store store');
    const ask = (command) => succeed(folder, `${command} --server ${address}`).stdout;
    const { finished, unfinished } = readJson(folder, 'runs.json');
    ask(`runs fetch ${finished} --out fetched`);
    expectSame('susie', 'fetched', 'variants.tsv', 'pip');
    ask(`runs fetch ${unfinished} --out resumed`);
    expect(readJson(folder, 'resumed/summary.json').n_cs).toBe(1);
    ask('submit --trait ldl --cohort second --gwas study/gwas.tsv.gz');
    const [{ runs }] = JSON.parse(ask('triggers list --json'));
    ask(`runs fetch ${runs[0].id} --out pooled`);
    expect(readJson(folder, 'pooled/summary.json').cohorts).toEqual(['first', 'second']);
  });
});
