// Saves what this build stores, as promises/stored/<name>. Run it whenever a stored format gets a new version.
// It needs nats-server.
import { appendFileSync, cpSync, existsSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client } from '@locusmesh/client';
import { Random } from '@locusmesh/math';
import { Cluster, startServer, stopAll, succeed, writeFiles } from '@locusmesh/testing';

const ROWS = 24;
const SAVED = [
  'simulate study --regions 2 --variants 60 --genes 4 --samples 40 --contexts 1 --out study',
  'finemap susie-rss --z z.tsv --ld ld.tsv --n 1000 --L 2 --out susie',
  'shrink ash --data means.tsv --no-plots --out ash',
  'shrink ebnm --data means.tsv --no-plots --out ebnm',
  'shrink flash --data effects.tsv --no-plots --out flash',
  'shrink ud --dat effects.tsv --n-unconstrained 1 --n-rank1 1 --out ud',
  'shrink mash --Bhat effects.tsv --out mash',
  'shrink mash --Bhat effects.tsv --g mash --fixg --out blocks',
];
const STUDY_OPTIONS = 'version: 1\nfinemap: { method: susie, L: 3, p_threshold: 0.5 }\nctwas: false\n';

function inputs(): Record<string, string> {
  const random = new Random(1);
  const table = (header: string, cells: (effect: number) => number[]): string => {
    const row = (i: number): string[] => cells(i % 2 ? 4 * random.normal() : 0).map((value) => value.toFixed(2));
    return [header, ...Array.from({ length: ROWS }, (_, i) => [`r${i + 1}`, ...row(i)].join('\t')), ''].join('\n');
  };
  const noisy = (effect: number): number => effect + random.normal();
  return {
    'z.tsv': 'variant\tz\na\t6\nb\t5\nc\t1\n',
    'ld.tsv': 'variant\ta\tb\tc\na\t1\t0.8\t0\nb\t0.8\t1\t0\nc\t0\t0\t1\n',
    'means.tsv': table('id\tbetahat\tsebetahat\tx\ts', (effect) => [noisy(effect), 1, noisy(effect), 1]),
    'effects.tsv': table('id\tliver\tlung\tskin', (effect) => [effect, effect, effect].map(noisy)),
  };
}

/** A store with a finished run, a trigger that waits for its second cohort, and a run that has not started. */
async function fillStore(folder: string): Promise<void> {
  const request = { z: join(folder, 'z.tsv'), ld: join(folder, 'ld.tsv'), settings: { options: { l: 2 } } };
  const ids: Record<string, string> = {};
  const { natsPort } = await new Cluster().startNats();
  const withoutWorkers = `coordinator --nats 127.0.0.1:${natsPort}`;
  for (const [name, flags] of Object.entries({ finished: '', unfinished: withoutWorkers })) {
    const server = await startServer(folder, `${flags} --store store --drain-seconds 0`);
    const client = new Client({ server: server.address });
    const run = await client.submit('finemap susie-rss', { ...request, n: flags ? 2000 : 1000 });
    ids[name] = run.id;
    if (!flags) {
      await client.finish(run);
      succeed(folder, `triggers add ldl --cohorts first,second --study template.yaml --server ${server.address}`);
      succeed(folder, `submit --trait ldl --cohort first --gwas study/gwas.tsv.gz --server ${server.address}`);
    }
    client.close();
    await server.stop('SIGTERM');
  }
  writeFileSync(join(folder, 'runs.json'), `${JSON.stringify(ids)}\n`);
}

/** Records name their inputs as the client did, which is of no use to anyone else. */
function forgetPaths(folder: string): void {
  for (const records of ['runs', 'tasks', 'triggers'].map((name) => join(folder, 'store', name))) {
    for (const path of readdirSync(records).map((name) => join(records, name)))
      writeFileSync(path, readFileSync(path, 'utf8').replaceAll(folder, '/data'));
  }
}

const [name] = process.argv.slice(2);
const target = `promises/stored/${name}`;
if (!name || existsSync(target)) throw new Error('Give the name of a new folder. Those that are there must not change.');
const scratch = (process.env.LOCUSMESH_TEST_FOLDER = mkdtempSync(join(tmpdir(), 'locusmesh-')));
const folder = writeFiles({ ...inputs(), 'template.yaml': 'name: pooled\n' });
try {
  for (const command of SAVED) succeed(folder, command);
  appendFileSync(join(folder, 'study/study.yaml'), STUDY_OPTIONS);
  succeed(folder, 'run study/study.yaml --out results');
  await fillStore(folder);
  forgetPaths(folder);
  // Pictures and the report are for people, and no later build reads them.
  const isKept = (path: string): boolean => !/\.svg$|\.html$|results\/(\.locusmesh|finemap|sumstats|spredixcan)$/.test(path);
  cpSync(folder, target, { recursive: true, filter: isKept });
} finally {
  await stopAll();
  rmSync(scratch, { recursive: true });
}
