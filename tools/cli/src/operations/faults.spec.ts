import { appendFileSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'nats';
import { serviceShapes } from '@locusmesh/contracts';
import {
  Cluster,
  S3Server,
  canRun,
  contentsOf,
  listening,
  startLocusmesh,
  stopAll,
  stopAllBut,
  succeed,
  tempFolder,
  until,
} from '@locusmesh/testing';

const folder = tempFolder();
const RUNNING = /"task running","command":"finemap regions"/;
const SMALL = 'simulate study --regions 2 --variants 20 --out small';
const withNats = canRun('nats-server', '--version') ? describe : describe.skip;
let embedded;
let runs = 0;

beforeAll(() => {
  succeed(folder, 'simulate study --out . --regions 12 --variants 9000 --genes 110 --samples 200 --contexts 1');
  // Four regions, which make two tasks.
  appendFileSync(join(folder, 'study.yaml'), 'finemap: { p_threshold: 0.005 }\n');
  succeed(folder, 'run study.yaml --out embedded');
  embedded = contentsOf(join(folder, 'embedded'));
});

// The tests share a cluster, and each leaves it whole. Each starts the fine-mapping worker that it harms.
withNats.each(['a folder', 'S3'])('a study on a cluster whose store is %s', (kind) => {
  let s3, cluster, coordinator, others;

  beforeAll(async () => {
    s3 = kind === 'S3' ? await S3Server.start() : undefined;
    cluster = await new Cluster(s3).startNats();
    [coordinator, others] = await Promise.all(['coordinator', 'ingest twas'].map((names) => cluster.serve(names)));
  });
  afterEach(() => stopAllBut(s3, cluster.nats, coordinator, others));
  afterAll(stopAll);

  const start = (args) => startLocusmesh(folder, `${args} --server ${coordinator.address}`);
  const ask = async (args) => (await start(`runs ${args}`).ended).stdout;

  /** Starts the study again, without its stored fits, and waits until it is in the middle of its fine-mapping. */
  async function midStudy() {
    for (const path of cluster.stored('results'))
      if (/"(ldOutlier|provenance)"/.test(readFileSync(path, 'utf8'))) rmSync(path);
    const out = `out${runs++}`;
    const client = start(`run study.yaml --out ${out}`);
    const worker = await cluster.serve('finemap');
    await worker.says(RUNNING);
    const expectEmbeddedBytes = async (command = client) => {
      expect(await command.ended).toMatchObject({ status: 0 });
      expect(contentsOf(join(folder, out))).toEqual(embedded);
    };
    return { worker, client, out, expectEmbeddedBytes };
  }

  it('lets a worker finish just its task on SIGTERM, and publishes each change of state as a CloudEvent', async () => {
    const { worker, expectEmbeddedBytes } = await midStudy();
    const { status, stderr } = await worker.stop('SIGTERM');
    expect([status, stderr.match(/task \w+|draining/g)]).toEqual([0, ['task running', 'draining', 'task succeeded']]);
    await cluster.serve('finemap');
    await expectEmbeddedBytes();
    const nats = await connect({ servers: `127.0.0.1:${cluster.natsPort}` });
    const events = [];
    for await (const message of await (await nats.jetstream().consumers.get('LOCUSMESH_EVENTS')).consume()) {
      if (events.push(message.json()) && events.at(-1).type === 'locusmesh.run.succeeded') break;
    }
    await nats.close();
    const typesOf = (command) =>
      events.filter(({ data }) => data.command === command).map(({ type }) => type.slice(10));
    expect(typesOf('run').filter((type) => type.startsWith('run'))).toEqual([
      'run.queued',
      'run.running',
      'run.succeeded',
    ]);
    expect(typesOf('ingest sumstats').sort()).toEqual(['task.queued', 'task.running', 'task.succeeded']);
    expect(events.at(-1)).toMatchObject({
      specversion: '1.0',
      subject: events[0].data.runId,
      data: { state: 'WORK_STATE_SUCCEEDED' },
    });
  });

  it.each(['SIGKILL', 'SIGTERM'])('outlives its coordinator, ended by %s', async (signal) => {
    const { expectEmbeddedBytes } = await midStudy();
    await coordinator.stop(signal);
    coordinator = await cluster.serve(`coordinator --listen ${coordinator.address}`);
    await expectEmbeddedBytes();
  });

  it.each([false, true])('outlives nats-server (its storage wiped: %s)', async (wipe) => {
    const { expectEmbeddedBytes } = await midStudy();
    await cluster.killNats({ wipe });
    await cluster.startNats();
    await expectEmbeddedBytes();
  });

  it('takes no harm from a task that is delivered twice', async () => {
    const { worker, expectEmbeddedBytes } = await midStudy();
    worker.child.kill('SIGSTOP');
    const [, task] = await worker.says(/"task running".*"task":"(\w+)"/);
    const other = await cluster.serve('finemap');
    await other.says(new RegExp(`"task running".*${task}`));
    worker.child.kill('SIGCONT');
    await Promise.all([worker, other].map((each) => each.says(new RegExp(`"task succeeded".*${task}`))));
    await expectEmbeddedBytes();
  });

  it('outlives a worker that is killed in mid-task, and its client, who fetches the results later', async () => {
    const { worker, client, out, expectEmbeddedBytes } = await midStudy();
    expect((await worker.stop()).stderr).not.toMatch(/task succeeded/);
    await client.stop();
    await cluster.serve('finemap');
    const [id] = (await ask('list')).split('\n')[1].split('\t');
    await expectEmbeddedBytes(start(`runs fetch ${id} --out ${out}`));
    expect(JSON.parse(await ask(`show ${id}`))).toMatchObject({ state: 'succeeded', summary: { name: 'simulated' } });
    expect(await ask(`watch ${id}`)).toMatch(/succeeded/);
  });

  it('stops at the worker when its client presses Ctrl-C', async () => {
    const { worker, client } = await midStudy();
    expect((await client.stop('SIGINT')).status).toBe(130);
    await worker.says(/task cancelled/);
    expect(await ask('list')).toMatch(/cancelled/);
    const nats = await connect({ servers: `127.0.0.1:${cluster.natsPort}` });
    const { streams } = await nats.jetstreamManager();
    await until('an empty queue', async () => (await streams.info('LOCUSMESH_TASKS_FINEMAP')).state.messages === 0);
    await nats.close();
  });

  it('fails a run whose task kills three workers, and goes on with others', async () => {
    const poisoned = start('simulate study --variants 2000000 --out poisoned');
    for (let death = 0; death < 3; death++) {
      const worker = await cluster.serve('simulation');
      await worker.says(/task running/);
      await worker.stop();
    }
    await cluster.serve('simulation');
    expect(await poisoned.ended).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/simulate study crashed its worker 3 times/),
    });
    expect(await start(SMALL).ended).toMatchObject({ status: 0 });
  });
});

withNats('a cluster', () => {
  afterEach(stopAll);

  it("uses NATS's password, and keeps it out of the logs", async () => {
    const cluster = await new Cluster().startNats(['--user', 'ours', '--pass', 's3cret/']);
    const serve = (password) =>
      startLocusmesh(
        cluster.folder,
        `serve --listen 127.0.0.1:0 --nats nats://ours:${password}@127.0.0.1:${cluster.natsPort}`,
      );
    const refused = await serve('s3cret').ended;
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringMatching(/Authorization Violation/) });
    const server = await listening(serve('s3cret%2F'));
    expect(await startLocusmesh(folder, `${SMALL} --server ${server.address}`).ended).toMatchObject({ status: 0 });
    expect(refused.stderr + server.stderr).not.toContain('s3cret');
  });

  it('runs under `cluster up`, which stops every process on Ctrl-C', async () => {
    const home = tempFolder();
    const cluster = await listening(startLocusmesh(home, 'cluster up --listen 127.0.0.1:0'));
    try {
      expect(await startLocusmesh(folder, `run study.yaml --out up --server ${cluster.address}`).ended).toMatchObject({
        status: 0,
      });
      expect(contentsOf(join(folder, 'up'))).toEqual(embedded);
    } finally {
      expect((await cluster.stop('SIGINT')).status).toBe(0);
    }
    expect(new Set(cluster.stderr.match(/^\w+(?=: .*draining)/gm)).size).toBe(serviceShapes.length);
  });
});
