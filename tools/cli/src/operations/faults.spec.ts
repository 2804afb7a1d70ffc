import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'nats';
import { serviceShapes } from '@locusmesh/contracts';
import {
  Cluster,
  canRun,
  contentsOf,
  listening,
  startLocusmesh,
  stopAll,
  succeed,
  tempFolder,
  until,
} from '@locusmesh/testing';

const folder = tempFolder();
const RUNNING = /"task running","command":"finemap regions"/;
let embedded;
let runs = 0;

/** A cluster in the middle of a study's fine-mapping. */
async function midStudy() {
  const cluster = await new Cluster().startNats();
  const [coordinator, worker] = await Promise.all(
    ['coordinator', 'finemap', 'ingest twas'].map((names) => cluster.serve(names)),
  );
  const out = `out${runs++}`;
  const client = startLocusmesh(folder, `run study.yaml --out ${out} --server ${coordinator.address}`);
  await worker.says(RUNNING);
  const expectEmbeddedBytes = async (command = client) => {
    expect(await command.ended).toMatchObject({ status: 0 });
    expect(contentsOf(join(folder, out))).toEqual(embedded);
  };
  const ask = async (args) =>
    (await startLocusmesh(folder, `runs ${args} --server ${coordinator.address}`).ended).stdout;
  return { cluster, coordinator, worker, client, out, ask, expectEmbeddedBytes };
}

(canRun('nats-server', '--version') ? describe : describe.skip)('a study on a cluster', () => {
  beforeAll(() => {
    succeed(folder, 'simulate study --out . --regions 25 --variants 30000 --genes 110 --samples 200 --contexts 1');
    succeed(folder, 'run study.yaml --out embedded');
    embedded = contentsOf(join(folder, 'embedded'));
  });
  afterEach(stopAll);

  it('gives the embedded bytes, and publishes each change of state as a CloudEvent', async () => {
    const { cluster, expectEmbeddedBytes } = await midStudy();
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

  it('outlives a worker that is killed in mid-task', async () => {
    const { cluster, worker, expectEmbeddedBytes } = await midStudy();
    expect((await worker.stop()).stderr).not.toMatch(/task succeeded/);
    await cluster.serve('finemap');
    await expectEmbeddedBytes();
  });

  it.each(['SIGKILL', 'SIGTERM'])('outlives its coordinator, ended by %s', async (signal) => {
    const { cluster, coordinator, expectEmbeddedBytes } = await midStudy();
    await coordinator.stop(signal);
    await cluster.serve(`coordinator --listen ${coordinator.address}`);
    await expectEmbeddedBytes();
  });

  it.each([false, true])('outlives nats-server (its storage wiped: %s)', async (wipe) => {
    const { cluster, expectEmbeddedBytes } = await midStudy();
    await cluster.killNats({ wipe });
    await cluster.startNats();
    await expectEmbeddedBytes();
  });

  it('takes no harm from a task that is delivered twice', async () => {
    const { cluster, worker, expectEmbeddedBytes } = await midStudy();
    worker.child.kill('SIGSTOP');
    const [, task] = await worker.says(/"task running".*"task":"(\w+)"/);
    const other = await cluster.serve('finemap');
    await other.says(new RegExp(`"task running".*${task}`));
    worker.child.kill('SIGCONT');
    await Promise.all([worker, other].map((each) => each.says(new RegExp(`"task succeeded".*${task}`))));
    await expectEmbeddedBytes();
  });

  it('lets a worker finish its task on SIGTERM, and take no other', async () => {
    const { cluster, worker, expectEmbeddedBytes } = await midStudy();
    const { status, stderr } = await worker.stop('SIGTERM');
    expect([status, stderr.match(/task \w+|draining/g)]).toEqual([0, ['task running', 'draining', 'task succeeded']]);
    await cluster.serve('finemap');
    await expectEmbeddedBytes();
  });

  it('goes on without its client, who fetches the results later', async () => {
    const { coordinator, client, out, ask, expectEmbeddedBytes } = await midStudy();
    await client.stop();
    const [id] = (await ask('list')).split('\n')[1].split('\t');
    await expectEmbeddedBytes(startLocusmesh(folder, `runs fetch ${id} --out ${out} --server ${coordinator.address}`));
    expect(JSON.parse(await ask(`show ${id}`))).toMatchObject({ state: 'succeeded', summary: { name: 'simulated' } });
    expect(await ask(`watch ${id}`)).toMatch(/succeeded/);
  });

  it('stops at the worker when its client presses Ctrl-C', async () => {
    const { cluster, worker, client, ask } = await midStudy();
    expect((await client.stop('SIGINT')).status).toBe(130);
    await worker.says(/task cancelled/);
    expect(await ask('list')).toMatch(/cancelled/);
    const nats = await connect({ servers: `127.0.0.1:${cluster.natsPort}` });
    const { streams } = await nats.jetstreamManager();
    await until('an empty queue', async () => (await streams.info('LOCUSMESH_TASKS_FINEMAP')).state.messages === 0);
    await nats.close();
  });

  it('fails a run whose task kills three workers, and goes on with others', async () => {
    const cluster = await new Cluster().startNats();
    const { address } = await cluster.serve('coordinator');
    const poisoned = startLocusmesh(folder, `simulate study --variants 2000000 --out poisoned --server ${address}`);
    for (let death = 0; death < 3; death++) {
      const worker = await cluster.serve('simulation');
      await worker.says(/task running/);
      await until('the task to be at work', () => readdirSync(join(cluster.folder, 'store/attempts')).length);
      await worker.stop();
    }
    await cluster.serve('simulation');
    expect(await poisoned.ended).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/simulate study crashed its worker 3 times/),
    });
    expect(
      await startLocusmesh(folder, `simulate study --regions 2 --variants 20 --out small --server ${address}`).ended,
    ).toMatchObject({ status: 0 });
  });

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
    expect(
      await startLocusmesh(folder, `simulate study --regions 2 --variants 20 --out small --server ${server.address}`)
        .ended,
    ).toMatchObject({ status: 0 });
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
