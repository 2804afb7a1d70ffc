import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'nats';
import { parse } from 'yaml';
import { VERSION, serviceShapes } from '@locusmesh/contracts';
import {
  S3Server,
  canRun,
  contentsOf,
  startLocusmesh,
  stopAll,
  succeed,
  tempFolder,
  until,
  writeFiles,
} from '@locusmesh/testing';
import { ApiServer, LocalPods, buildOverlay, readLag, schemaFaultsOf } from '@locusmesh/testing/kubernetes';

const folder = tempFolder();
// nats-server would read these passwords as numbers, unless they are quoted.
const SECRET = { 'nats-password': '12e4ab', 'nats-route-password': '7k00', tokens: 'analyst sesame\n' };
const SERVICES = serviceShapes.map(({ name }) => name).sort();
const overlays = {};
const ofKind = (objects, ...kinds) => objects.filter(({ kind }) => kinds.includes(kind));
const nameOf = ({ metadata }) => metadata.name;
let api, pods, connection;

const start = (args) => startLocusmesh(folder, `${args} ${connection}`, { LOCUSMESH_TOKEN: 'sesame' });
const startPod = async (name) => (await pods.startAll('Deployment', name))[0];

async function startCluster(objects, secrets, env = {}) {
  pods = new LocalPods(objects, { locusmesh: SECRET, ...secrets });
  pods.env = { ...env, KUBECONFIG: api.kubeconfig };
  api.rules = pods.find('Role', pods.find('RoleBinding', 'coordinator').roleRef.name).rules;
  for (const object of objects) api.put(object);
  connection = `--server ${pods.ipOf('coordinator')}:${pods.find('Service', 'coordinator').spec.ports[0].port}`;
  // All at once, as Kubernetes starts them.
  const [, coordinator] = await Promise.all([pods.startAll('StatefulSet', 'nats'), startPod('coordinator')]);
  return coordinator;
}

async function expectEmbeddedBytes(command, out, embedded = 'embedded') {
  expect(await command.ended).toMatchObject({ status: 0 });
  expect(contentsOf(join(folder, out))).toEqual(contentsOf(join(folder, embedded)));
}

async function withStreams(work) {
  const nats = await connect({
    servers: pods.addressOf('nats-0.nats:4222'),
    user: 'locusmesh',
    pass: SECRET['nats-password'],
  });
  return work(await nats.jetstreamManager()).finally(() => nats.close());
}

// Only Linux answers on every address of 127.0.0.0/8.
const canDeploy =
  canRun('sh', '-c', 'test "$(uname)" = Linux && command -v kubectl') &&
  canRun('nats-server', '--version') &&
  canRun('openssl', 'version');

(canDeploy ? describe : describe.skip)('deploy/', () => {
  beforeAll(async () => {
    succeed(folder, 'simulate study --out . --regions 4 --variants 800 --genes 8 --samples 200 --contexts 1');
    succeed(folder, 'run study.yaml --out embedded');
    api = await ApiServer.start('locusmesh');
    for (const name of ['single-node', 'production']) overlays[name] = await buildOverlay(name, api.kubeconfig);
  });
  afterAll(() => api.close());

  describe.each(['single-node', 'production'])('the overlay %s', (name) => {
    it('has only objects that the schemas of Kubernetes and KEDA accept', async () => {
      expect((await Promise.all(overlays[name].map(schemaFaultsOf))).flat()).toEqual([]);
      expect(ofKind(overlays[name], 'Secret')).toEqual([]);
    });

    it("scales each service's workers from zero on its own queue, and gives them time to drain", () => {
      const scaled = ofKind(overlays[name], 'ScaledObject').map(({ spec }) => {
        const { metadata, spec: deployed } = ofKind(overlays[name], 'Deployment').find(
          (each) => nameOf(each) === spec.scaleTargetRef.name,
        );
        const service = metadata.labels['locusmesh/queue'];
        const [{ args, image }] = deployed.template.spec.containers;
        expect([args[1], image.split(':')[1], spec.minReplicaCount]).toEqual([service, VERSION, 0]);
        expect(spec.triggers[0].metadata).toMatchObject({
          stream: `LOCUSMESH_TASKS_${service.toUpperCase()}`,
          activationLagThreshold: '0',
        });
        return service;
      });
      expect(scaled.sort()).toEqual(SERVICES);
      for (const { spec } of ofKind(overlays[name], 'Deployment')) {
        const { containers, terminationGracePeriodSeconds } = spec.template.spec;
        expect(Number(/--drain-seconds=(\d+)/.exec(containers[0].args.join())[1])).toBeLessThan(
          terminationGracePeriodSeconds - 5,
        );
      }
    });
  });

  it('would be refused for a misspelt field, or a wrong type', async () => {
    const faultsWith = (kind, from, to) =>
      schemaFaultsOf(JSON.parse(JSON.stringify(ofKind(overlays.production, kind)[0]).replace(from, to)));
    expect(await faultsWith('Deployment', 'livenessProbe', 'livelinessProbe')).toEqual([
      'Deployment/spec/template/spec/containers/0/livelinessProbe is not a field',
    ]);
    expect(await faultsWith('ScaledObject', 'minReplicaCount', 'minReplicas')).toEqual([
      'ScaledObject/spec/minReplicas is not a field',
    ]);
    expect(await faultsWith('ScaledObject', '"lagThreshold":"2"', '"lagThreshold":2')).toEqual([
      expect.stringMatching(/lagThreshold must be string/),
    ]);
  });

  describe('production, as local processes', () => {
    afterAll(stopAll);

    it('runs a study on pods that start when KEDA would start them, and the lag returns to zero', async () => {
      const s3 = await S3Server.start();
      const tls = {};
      const { AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, ...rest } = s3.env;
      const certificate =
        'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout tls.key -out tls.crt -subj /CN=coordinator';
      const starting = startCluster(
        overlays.production,
        { 'locusmesh-s3': { AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY }, 'locusmesh-tls': tls },
        rest,
      );
      execFileSync('openssl', `${certificate} -addext subjectAltName=IP:${pods.ipOf('coordinator')}`.split(' '), {
        cwd: folder,
        stdio: 'ignore',
      });
      for (const file of ['tls.key', 'tls.crt']) tls[file] = readFileSync(join(folder, file), 'utf8');
      await starting;
      connection += ' --tls-ca tls.crt';
      const scalers = ofKind(overlays.production, 'ScaledObject').map(({ spec }) => spec);
      const lags = () => Promise.all(scalers.map(({ triggers }) => readLag(triggers[0].metadata, pods)));
      expect(await lags()).toEqual(SERVICES.map(() => 0));
      expect(
        await withStreams(async ({ streams }) => (await streams.info('LOCUSMESH_TASKS_FINEMAP')).config.num_replicas),
      ).toBe(3);

      const command = start('run study.yaml --out production');
      const woken = new Map();
      const scale = async () => {
        for (const [i, lag] of (await lags()).entries()) {
          const { scaleTargetRef, triggers } = scalers[i];
          const isActive = lag > Number(triggers[0].metadata.activationLagThreshold);
          if (isActive && !woken.has(scaleTargetRef.name))
            woken.set(scaleTargetRef.name, await startPod(scaleTargetRef.name));
        }
        return command.status !== null;
      };
      await until('the study', scale, 400);
      await expectEmbeddedBytes(command, 'production');
      expect([...woken.keys()].sort()).toEqual(['coordinator-worker', 'finemap', 'ingest', 'twas']);
      await until('no lag', async () => (await lags()).every((lag) => lag === 0), 100);
      for (const worker of woken.values()) expect((await worker.stop('SIGTERM')).status).toBe(0);
    });
  });

  describe('single-node, as local processes', () => {
    const workers = {};
    let coordinator;

    beforeAll(async () => {
      const objects = structuredClone(overlays['single-node']);
      objects.find(
        (each) => each.kind === 'Deployment' && nameOf(each) === 'shrinkage',
      ).spec.template.spec.containers[0].resources.limits.memory = '100Mi';
      coordinator = await startCluster(objects);
      await withStreams(({ consumers }) =>
        consumers.update('LOCUSMESH_TASKS_SIMULATION', 'workers', { ack_wait: 2e9 }),
      );
      const names = ofKind(objects, 'ScaledObject').map(({ spec }) => spec.scaleTargetRef.name);
      await Promise.all(names.map(async (name) => (workers[name] = await startPod(name))));
      // A column that no one reads makes the files 2 MB, and so the estimate 108 MB, at no cost.
      const table = (se) =>
        [
          'betahat\tsebetahat\tnote',
          ...Array.from({ length: 100 }, (_, i) => `${i % 7}\t${se}\t${'x'.repeat(20_000)}`),
        ].join('\n');
      writeFiles({ 'large.tsv': table(1), 'bad.tsv': table('oops') }, folder);
    });
    afterAll(stopAll);

    const nextJob = () => until('a Job, and a watch on it', () => api.watchers.size && api.created.shift());
    const memoryOf = ({ spec }) => spec.template.spec.containers[0].resources.limits.memory;
    const expectCleanedUp = () =>
      expect([
        api.created,
        api.all('jobs'),
        api.all('pods').filter(({ metadata }) => metadata.labels['job-name']),
      ]).toEqual([[], [], []]);

    function reportEnd(name, labels, reason, state = 'state') {
      const terminated = {
        exitCode: reason === 'Completed' ? 0 : 137,
        reason,
        finishedAt: new Date().toISOString().replace(/\.\d+/, ''),
      };
      const containerStatuses = [
        { name: 'locusmesh', restartCount: Number(state === 'lastState'), [state]: { terminated } },
      ];
      api.put({
        apiVersion: 'v1',
        kind: 'Pod',
        metadata: { name, namespace: 'locusmesh', labels },
        status: { containerStatuses },
      });
    }

    /** As the kubelet and the Job controller would. */
    function endJob(job, reason) {
      reportEnd(`${nameOf(job)}-x`, { ...job.spec.template.metadata.labels, 'job-name': nameOf(job) }, reason);
      api.put({
        ...job,
        status: { conditions: [{ type: reason === 'Completed' ? 'Complete' : 'Failed', status: 'True' }] },
      });
    }

    async function runPodOf(job) {
      expect(await (await pods.start(nameOf(job), job.spec.template.spec)).ended).toMatchObject({ status: 0 });
    }

    /** Kills the simulation's worker in mid-task, and starts it again, as its pod would. */
    async function killWorker(reason) {
      await workers.simulation.says(/task running/);
      await workers.simulation.stop();
      reportEnd('simulation', pods.find('Deployment', 'simulation').spec.template.metadata.labels, reason, 'lastState');
      workers.simulation = await startPod('simulation');
    }

    it('runs a study', async () => {
      await expectEmbeddedBytes(start('run study.yaml --out single'), 'single');
      expect(await readLag(pods.find('ScaledObject', 'finemap').spec.triggers[0].metadata, pods)).toBe(0);
    });

    it('runs a task that is estimated too large as a Job, through an expired watch, an outage and a restart', async () => {
      const command = start('shrink ash --data large.tsv --out job');
      const job = await nextJob();
      expect([memoryOf(job), job.spec.template.metadata.labels['app.kubernetes.io/component']]).toEqual([
        '155Mi',
        'job',
      ]);
      api.outage = 1;
      api.expireWatches();
      await until('another watch', () => api.watchers.size);
      await coordinator.stop();
      await until('its watch to close', () => !api.watchers.size);
      coordinator = await startPod('coordinator');
      await until("the new coordinator's watch", () => api.watchers.size);
      await runPodOf(job);
      succeed(folder, 'shrink ash --data large.tsv --out own');
      await expectEmbeddedBytes(command, 'job', 'own');
      expect(workers.shrinkage.stderr).not.toMatch(/task running/);
      api.expireWatches(() => endJob(job, 'Completed'));
      await until('the Job to go', () => !api.all('jobs').length);
      expectCleanedUp();
    });

    it("gives a Job's bad input its own sentence, and does not try it again", async () => {
      const command = start('shrink ash --data bad.tsv --out job');
      const job = await nextJob();
      await runPodOf(job);
      endJob(job, 'Completed');
      expect(await command.ended).toMatchObject({ status: 2, stderr: expect.stringMatching(/bad.tsv, line 2/) });
      await coordinator.says(/job given up/);
      await until('the Job to go', () => !api.all('jobs').length);
      expectCleanedUp();
    });

    it('doubles the memory of a task whose worker was killed for it, up to the limit', async () => {
      const command = start('simulate study --variants 2000000 --out huge');
      await killWorker('OOMKilled');
      const sizes = [];
      for (const reason of ['OOMKilled', 'Error', 'OOMKilled']) {
        const job = await nextJob();
        sizes.push(memoryOf(job));
        endJob(job, reason);
      }
      expect(sizes).toEqual(['4096Mi', '8192Mi', '8192Mi']);
      expect(await command.ended).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/simulate study needs more than 8.59 GB of memory, and a Job may have 8.59 GB/),
      });
      expectCleanedUp();
    });

    it('gives a task back to the workers if its worker died of something else', async () => {
      const command = start('simulate study --regions 4 --variants 4000 --out small');
      await killWorker('Error');
      expect(await command.ended).toMatchObject({ status: 0 });
      expectCleanedUp();
    });

    it('shows replicas, lag, Jobs and failed pods, and deletes the Job of a run that is cancelled', async () => {
      api.put({ ...pods.find('StatefulSet', 'nats'), status: { readyReplicas: 1 } });
      api.put({ ...pods.find('Deployment', 'twas'), spec: { replicas: 2 }, status: { readyReplicas: 1 } });
      await workers.simulation.stop();
      const commands = ['shrink ash --data large.tsv --prior uniform', 'simulate study'].map((args) =>
        start(`${args} --out cancelled`),
      );
      const job = await nextJob();
      await until(
        'the task to be queued',
        () => readLag(pods.find('ScaledObject', 'simulation').spec.triggers[0].metadata, pods),
        100,
      );
      const nats = `--nats locusmesh:${SECRET['nats-password']}@${pods.addressOf('nats-0.nats:4222')}`;
      const [asked, direct] = await Promise.all([
        start('cluster status').ended,
        startLocusmesh(folder, `cluster status ${nats}`, pods.env).ended,
      ]);
      expect(asked.stdout.split('\n').map((line) => line.replace(/ +/g, ' '))).toEqual(
        expect.arrayContaining([
          'nats 1/1 - - -',
          'twas 1/2 0 0 0',
          'simulation 0/0 1 1 0',
          `${nameOf(job)} shrink ash 155Mi pending`,
          'simulation Error 1',
        ]),
      );
      expect(direct.stdout).toBe(asked.stdout);
      await Promise.all(commands.map((command) => command.stop('SIGINT')));
      await until('the Job to go', () => !api.all('jobs').length);
      expectCleanedUp();
    });
  });

  it("runs a task on compose.yaml's commands", async () => {
    const text = readFileSync('deploy/compose.yaml', 'utf8')
      .replace(/\$\{NATS_PASSWORD:\?.*?\}/g, 'secret')
      .replace('@nats:', '@nats-0.nats:');
    const { nats, ...services } = parse(text, { merge: true }).services;
    expect(
      Object.entries(services)
        .map(([name, { command, image }]) => [name, command[1], image])
        .sort(),
    ).toEqual(SERVICES.map((name) => [name, name, `locusmesh:${VERSION}`]));
    pods = new LocalPods(overlays['single-node'], { tokens: { tokens: 'sesame' } });
    const volumes = [
      { name: '/store', persistentVolumeClaim: { claimName: 'store' } },
      { name: '/data' },
      { name: '/run/secrets', secret: { secretName: 'tokens' } },
    ];
    const run = (name, { command: args, environment = {}, volumes: own, secrets }, command) => {
      const paths = [...own.map((volume) => volume.split(':')[1]), ...(secrets ? ['/run/secrets'] : [])];
      const env = Object.entries(environment).map(([key, value]) => ({ name: key, value }));
      return pods.start(name, {
        volumes,
        containers: [{ command, args, env, volumeMounts: paths.map((path) => ({ name: path, mountPath: path })) }],
      });
    };
    try {
      const started = await Promise.all([
        run('nats-0', nats, ['nats-server']),
        ...['coordinator', 'simulation'].map((name) => run(name, services[name])),
      ]);
      connection = `--server ${(await started[1].says(/listening on (\S+)/))[1]}`;
      expect(await start('simulate study --regions 2 --variants 20 --out composed').ended).toMatchObject({ status: 0 });
    } finally {
      await stopAll();
    }
  });
});
