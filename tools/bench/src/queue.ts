// Measures the cluster: the queue's cost, its soundness while workers are killed, and its scaling. Needs nats-server.
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { Client } from '@locusmesh/client';
import { median } from '@locusmesh/math';
import { Cluster, type Server, startServer, stopAll, succeed, tempFolder, writeFiles } from '@locusmesh/testing';

const LOAD = { clients: 50, tasks: 2000, killEveryMs: 3000 };
const TIMED_TASKS = 300;
/** Every region is fine-mapped, by the slowest method, so that the workers have nearly all of the work. */
const SCALING_STUDY = '--regions 8 --variants 16800 --samples 500 --contexts 0';

const root = (process.env.LOCUSMESH_TEST_FOLDER = mkdtempSync(join(tmpdir(), 'locusmesh-queue-')));
const data = writeFiles({ 'z.tsv': 'variant\tz\na\t8\nb\t4\n', 'ld.tsv': 'variant\ta\tb\na\t1\t0.5\nb\t0.5\t1\n' });

/** Each number is a task of its own, whose answer shows which it was. */
async function runSmallTask(client: Client, number: number): Promise<void> {
  const [z, ld] = ['z.tsv', 'ld.tsv'].map((name) => join(data, name));
  const { response } = await client.run('finemap susie-rss', {
    z,
    ld,
    n: 1000,
    settings: { options: { residualVariance: 1 + number } },
  });
  if (response.fit.sigma2 !== 1 + number) throw new Error(`Task ${number} got another task's result.`);
}

function megabytesOf({ child }: Server): number {
  return Math.round(Number(execFileSync('ps', ['-o', 'rss=', '-p', `${child.pid}`])) / 1024);
}

async function startCluster(...processes: string[]): Promise<{ cluster: Cluster; servers: Server[] }> {
  const cluster = await new Cluster().startNats();
  return { cluster, servers: await Promise.all(processes.map((services) => cluster.serve(services))) };
}

async function measureOverhead(): Promise<void> {
  const { servers } = await startCluster('coordinator', 'finemap');
  const clients = [await startServer(tempFolder(), '--slots 1'), servers[0]].map(
    ({ address }) => new Client({ server: address }),
  );
  const times: number[][] = [[], []];
  for (let task = 0; task < TIMED_TASKS; task++) {
    for (const [i, client] of clients.entries()) {
      const start = performance.now();
      await runSmallTask(client, task);
      times[i].push(performance.now() - start);
    }
  }
  const [alone, queued] = times.map(median);
  console.log(
    `A small task, median: ${alone.toFixed(1)} ms in one process, ${queued.toFixed(1)} ms through NATS; the queue adds ${(queued - alone).toFixed(1)} ms.`,
  );
  for (const client of clients) client.close();
}

async function measureLoad(): Promise<void> {
  const { cluster, servers } = await startCluster('coordinator', 'finemap', 'finemap');
  const [coordinator, ...workers] = servers;
  const memory: number[] = [];
  let [next, done, kills] = [0, 0, 0];
  const start = performance.now();
  const submitTasks = async (): Promise<void> => {
    const client = new Client({ server: coordinator.address });
    while (next < LOAD.tasks) {
      await runSmallTask(client, next++);
      if (++done % (LOAD.tasks / 8) === 0) memory.push(megabytesOf(coordinator));
    }
    client.close();
  };
  const finished = Promise.all(Array.from({ length: LOAD.clients }, submitTasks));
  while (await Promise.race([finished.then(() => false), pause(LOAD.killEveryMs, true)])) {
    await workers.shift()?.stop();
    workers.push(await cluster.serve('finemap'));
    kills++;
  }
  const results = readdirSync(join(cluster.folder, 'store/results')).length;
  const endings = coordinator.stderr.match(/"run (succeeded|failed|cancelled)"/g)?.length;
  if (results !== LOAD.tasks || endings !== LOAD.tasks)
    throw new Error(`${LOAD.tasks} tasks gave ${results} results and ${endings} endings.`);
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(
    `${LOAD.clients} clients, ${LOAD.tasks} tasks, ${kills} workers killed: each task has one result, in ${seconds} s.`,
  );
  console.log(`The coordinator's memory after each eighth, in MB: ${memory.join(', ')}.`);
}

async function measureScaling(): Promise<void> {
  succeed(data, `simulate study ${SCALING_STUDY} --out study`);
  appendFileSync(join(data, 'study/study.yaml'), 'finemap: { method: beatrice, p_threshold: 0.05 }\n');
  const seconds: number[] = [];
  for (const workers of [['finemap'], ['finemap', 'finemap']]) {
    const { servers } = await startCluster('coordinator', 'ingest', ...workers);
    const client = new Client({ server: servers[0].address });
    const run = await client.submit('run', { studyFile: join(data, 'study/study.yaml') });
    const start = performance.now();
    await client.finish(run);
    seconds.push((performance.now() - start) / 1000);
    client.close();
    await stopAll();
  }
  console.log(
    `A study: ${seconds[0].toFixed(1)} s on one worker, ${seconds[1].toFixed(1)} s on two; ${(seconds[0] / seconds[1]).toFixed(2)} times as fast.`,
  );
}

try {
  const measures = Object.entries({ overhead: measureOverhead, load: measureLoad, scaling: measureScaling });
  const asked = process.argv.slice(2);
  for (const [name, measure] of measures) if (!asked.length || asked.includes(name)) await measure().finally(stopAll);
} finally {
  rmSync(root, { recursive: true, force: true });
}
