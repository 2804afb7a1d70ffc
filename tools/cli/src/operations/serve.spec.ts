import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import * as grpc from '@grpc/grpc-js';
import { service as health } from 'grpc-health-check';
import { Client } from '@locusmesh/client';
import {
  ArtifactService,
  CoordinatorService,
  FinemapService,
  RunService,
  SimulationService,
} from '@locusmesh/contracts/wire';
import { Code } from '@locusmesh/errors';
import { definitionOf } from '@locusmesh/runtime/wire';
import {
  CLI,
  PYTHON,
  Started,
  canRun,
  contentsOf,
  findProgram,
  listening,
  locusmesh,
  startServer,
  stopAll,
  succeed,
  tempFolder,
  until,
  writeFiles,
} from '@locusmesh/testing';

const Z = 'variant\tz\na\t8\nb\t4\n';
const LD = 'variant\ta\tb\na\t1\t0.5\nb\t0.5\t1\n';
const folder = writeFiles({ 'z.tsv': Z, 'ld.tsv': LD, 'bad.tsv': 'variant\tz\na\toops\n' });
const FIT = 'finemap susie-rss --z z.tsv --ld ld.tsv --n 1000';
const SLOW = { variants: 3_000_000 };
const inline = (text) => ({ source: { case: 'content', value: Buffer.from(text) } });
const onServer = (path) => ({ source: { case: 'path', value: path } });
const opened = [];

/** Makes one call as any gRPC client would, and gives its answer or its error. */
function call({ address }, rpc, request, options = {}) {
  const { path, requestStream, requestSerialize, responseDeserialize } = rpc.path ? rpc : definitionOf(rpc);
  const client = new grpc.Client(address, grpc.credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  opened.push(client);
  return new Promise((done) => {
    const reply = (error, response) => done(error ?? response);
    if (!requestStream)
      return client.makeUnaryRequest(path, requestSerialize, responseDeserialize, request, options, reply);
    client.makeClientStreamRequest(path, requestSerialize, responseDeserialize, reply).end(request);
  });
}

function clientOf({ address }, options) {
  opened.push(new Client({ server: address, ...options }));
  return opened.at(-1);
}

afterEach(() => {
  for (const client of opened.splice(0)) client.close();
  return stopAll();
});

it('gives the same files, warnings and errors as the command does alone', async () => {
  const { address } = await startServer(tempFolder());
  for (const [i, args] of [FIT, FIT.replace(' --n 1000', ''), FIT.replace('z.tsv', 'bad.tsv')].entries()) {
    const [here, there] = [`--out here${i}`, `--out there${i} --server ${address}`].map((place) =>
      locusmesh(folder, `${args} ${place}`),
    );
    const withoutProgress = ({ status, stderr }) => [status, stderr.match(/^(warning|error).*/gm)];
    expect(withoutProgress(there)).toEqual(withoutProgress(here));
    if (here.status === 0) expect(contentsOf(join(folder, `there${i}`))).toEqual(contentsOf(join(folder, `here${i}`)));
    else expect(existsSync(join(folder, `there${i}`))).toBe(false);
  }
});

it("answers a method's own RPC with typed results, and only the services that it hosts", async () => {
  const server = await startServer(tempFolder(), 'finemap');
  const request = { z: inline(Z), ld: inline(LD), n: 1000 };
  expect((await call(server, FinemapService.method.susieRss, request)).fit.sets).toMatchObject([{ variants: ['a'] }]);
  expect(
    await call(server, FinemapService.method.susieRss, { ...request, settings: { options: { coverage: 2 } } }),
  ).toMatchObject({
    code: Code.InvalidArgument,
    details: '--coverage must be above 0 and at most 1, not 2.',
  });
  expect(await call(server, SimulationService.method.simulateStudy, {})).toMatchObject({ code: Code.Unimplemented });
  expect(await call(server, health.Check, { service: FinemapService.typeName })).toEqual({ status: 'SERVING' });
});

it("ends a task at its call's deadline, and a run at its own", async () => {
  const server = await startServer(tempFolder(), '--slots 1');
  const late = await call(server, SimulationService.method.simulateStudy, SLOW, { deadline: Date.now() + 500 });
  expect(late.code).toBe(Code.DeadlineExceeded);
  const client = clientOf(server);
  await expect(client.run('simulate study', SLOW, { timeoutSeconds: 0.5 })).rejects.toMatchObject({
    code: Code.DeadlineExceeded,
  });
  // Either would hold the only slot for longer than this test may take.
  expect(
    (await client.run('simulate study', { regions: 1, variants: 10 }, { timeoutSeconds: 10 })).response.nVariants,
  ).toBe(10);
});

it('submits once for a request id, lists in pages, and resumes a watch', async () => {
  const server = await startServer(tempFolder());
  const client = clientOf(server);
  const request = (priorVariance) => ({
    z: join(folder, 'z.tsv'),
    ld: join(folder, 'ld.tsv'),
    settings: { priorVariance },
  });
  const ids = [];
  for (const i of [1, 2, 3, 4, 5]) {
    ids.unshift((await client.submit('finemap susie-rss', request(i), { requestId: `r${i}` })).id);
    await client.watch(ids[0]);
  }
  expect((await client.submit('finemap susie-rss', request(5), { requestId: 'r5' })).id).toBe(ids[0]);
  await expect(client.submit('finemap susie-rss', request(6), { requestId: 'r5' })).rejects.toMatchObject({
    code: Code.AlreadyExists,
  });
  const listed = [];
  for await (const { id } of client.list(2)) listed.push(id);
  expect(listed).toEqual(ids);

  const { path, requestSerialize, responseDeserialize } = definitionOf(RunService.method.watchRun);
  const raw = new grpc.Client(server.address, grpc.credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  opened.push(raw);
  const events = await raw
    .makeServerStreamRequest(path, requestSerialize, responseDeserialize, { id: ids[0], afterSequence: 2 })
    .toArray();
  expect(events.map(({ sequence, event }) => [sequence, event.case])).toEqual([
    [3, 'warning'],
    [4, 'state'],
  ]);
});

it('refuses quickly past each limit', async () => {
  const home = writeFiles({ tokens: 'one t1\ntwo t2\nthree t3\n' });
  const server = await startServer(
    home,
    '--slots 1 --max-queue 2 --max-runs-per-client 1 --max-upload-bytes 20 --token-file tokens',
  );
  const [one, two, three] = ['t1', 't2', 't3'].map((token) => clientOf(server, { token }));
  const exhausted = (reason) => ({ code: Code.ResourceExhausted, reason });
  const { id } = await one.submit('simulate study', SLOW);
  await expect(one.submit('simulate study', SLOW)).rejects.toMatchObject(exhausted('TOO_MANY_RUNS'));
  await two.submit('simulate study', SLOW);
  await expect(three.submit('simulate study', SLOW)).rejects.toMatchObject(exhausted('QUEUE_FULL'));
  await expect(three.submit('finemap susie-rss', { ld: join(folder, 'ld.tsv') })).rejects.toMatchObject(
    exhausted('UPLOAD_TOO_LARGE'),
  );
  await expect(two.cancel(id)).rejects.toMatchObject({ code: Code.NotFound });
  expect((await one.cancel(id)).state).toBe('cancelled');
  expect((await three.submit('simulate study', SLOW)).state).toMatch(/queued|running/);
});

it('refuses a message that is too large, and keeps no upload with a wrong checksum', async () => {
  const home = tempFolder();
  const server = await startServer(home);
  expect((await call(server, FinemapService.method.susieRss, { ld: inline('x'.repeat(17 << 20)) })).code).toBe(
    Code.ResourceExhausted,
  );
  const digest = createHash('sha256').update('other').digest('hex');
  expect(
    (await call(server, ArtifactService.method.upload, { artifact: { digest }, chunk: Buffer.from('x') })).code,
  ).toBe(Code.DataLoss);
  expect(Object.keys(contentsOf(join(home, '.locusmesh')))).toEqual(['format.json']);
});

describe('who gets in', () => {
  it('does not listen beyond loopback unless told how', () => {
    expect(locusmesh(tempFolder(), 'serve --listen 0.0.0.0:0')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/--token-file/),
    });
  });

  it('needs a token for all but health, and logs none', async () => {
    const server = await startServer(writeFiles({ tokens: 'good-token\r\n' }), '--token-file tokens');
    const run = (token) =>
      locusmesh(folder, `${FIT} --out token --server ${server.address}`, { LOCUSMESH_TOKEN: token });
    expect([run('').stderr, run('bad-token').stderr]).toEqual([
      expect.stringMatching(/none was given/),
      expect.stringMatching(/does not know/),
    ]);
    expect(run('good-token').status).toBe(0);
    expect(await call(server, health.Check, { service: '' })).toEqual({ status: 'SERVING' });
    expect((await server.stop('SIGTERM')).stderr).not.toMatch(/-token/);
  });

  (canRun('openssl', 'version') ? it : it.skip)(
    'needs a client certificate if it has an authority for them',
    async () => {
      const home = tempFolder();
      const certificate =
        'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost';
      for (const name of ['server', 'client', 'stranger']) {
        execFileSync('openssl', `${certificate} -keyout ${name}.key -out ${name}.pem`.split(' '), {
          cwd: home,
          stdio: 'ignore',
        });
      }
      const { address } = await startServer(
        home,
        '--tls-cert server.pem --tls-key server.key --tls-client-ca client.pem',
      );
      const list = (flags) =>
        locusmesh(home, `runs list --server ${address.replace('127.0.0.1', 'localhost')} --tls-ca server.pem ${flags}`)
          .status;
      expect(
        ['--tls-cert client.pem --tls-key client.key', '--tls-cert stranger.pem --tls-key stranger.key', ''].map(list),
      ).toEqual([0, 1, 1]);
    },
  );

  it('reads its own files only under a data root, also through links and study files', async () => {
    const home = writeFiles({
      'root/z.tsv': Z,
      'root/ld.tsv': LD,
      'rooted/z.tsv': Z,
      'root/out.yaml': 'gwas: ../rooted/z.tsv',
    });
    writeFiles({ 'root/gwas.tsv': 'SNP\tEA\tNEA\tZ\nrs1\tA\tG\t2\n', 'root/in.yaml': 'gwas: gwas.tsv' }, home);
    symlinkSync(join(home, 'rooted/z.tsv'), join(home, 'root/link.tsv'));
    const [server, closed] = await Promise.all([
      startServer(home, '--data-root root'),
      startServer(home, '--store other'),
    ]);
    const fit = (path, to = server) => call(to, FinemapService.method.susieRss, { z: onServer(path), ld: inline(LD) });
    const study = (studyFile) => call(server, CoordinatorService.method.runStudy, { studyFile });
    expect((await fit('z.tsv')).fit.p).toBe(2);
    execFileSync('mkfifo', [join(home, 'root/pipe')]);
    expect((await fit('pipe')).details).toMatch(/no ordinary file/);
    expect((await study(onServer('in.yaml'))).nVariants).toBe(1);
    expect((await study(inline(`gwas: ${home}/root/gwas.tsv`))).nVariants).toBe(1);
    const refusals = await Promise.all([
      ...['link.tsv', '../rooted/z.tsv', join(home, 'rooted/absent.tsv')].map((path) => fit(path)),
      fit(join(home, 'root/z.tsv'), closed),
      study(onServer('out.yaml')),
      study(inline(`gwas: ${home}/rooted/z.tsv`)),
    ]);
    expect(refusals.map(({ code }) => code)).toEqual(Array(6).fill(Code.PermissionDenied));
    const climbing = await call(closed, CoordinatorService.method.runStudy, {
      studyFile: inline(`gwas: ../../../../../../../..${home}/root/gwas.tsv`),
    });
    expect(climbing).toMatchObject({ code: Code.InvalidArgument, details: expect.stringMatching(/no such file/) });
  });
});

describe('the store', () => {
  const SIMULATE = 'simulate study --regions 20 --variants 20000 --genes 0';

  it('fails a run clearly when it is full, and is whole afterwards', async () => {
    const home = tempFolder();
    const limited = [
      'sh',
      '-c',
      'ulimit -f 500; exec "$@"',
      'sh',
      process.execPath,
      CLI,
      'serve',
      '--listen',
      '127.0.0.1:0',
    ];
    const full = await listening(new Started(limited, { cwd: home }));
    expect(locusmesh(home, `${SIMULATE} --out there --server ${full.address}`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/error: .*disk/),
    });
    const held = `/proc/${full.child.pid}/fd`;
    const isDeletedFile = (stats) => stats?.isFile() && stats.nlink === 0;
    const openFiles = () =>
      readdirSync(held).filter((fd) => isDeletedFile(statSync(join(held, fd), { throwIfNoEntry: false })));
    if (existsSync(held)) await until('the space to be given back', () => openFiles().length === 0);
    await full.stop('SIGTERM');
    expect(readdirSync(join(home, '.locusmesh/tmp'))).toEqual([]);
    succeed(home, `${SIMULATE} --out there --server ${(await startServer(home)).address}`);
    succeed(home, `${SIMULATE} --out here`);
    expect(contentsOf(join(home, 'there'))).toEqual(contentsOf(join(home, 'here')));
  });

  it('frees only what no kept run refers to', async () => {
    const home = tempFolder();
    const server = await startServer(home);
    succeed(home, `${SIMULATE} --regions 2 --variants 200 --out .`);
    succeed(home, `run study.yaml --out kept --server ${server.address}`);
    const stored = () =>
      Object.keys(contentsOf(join(home, '.locusmesh'))).filter((name) => /^(blobs|results|runs)/.test(name));
    const ofTheRun = stored();
    await call(server, FinemapService.method.susieRss, { z: inline(Z), ld: inline(LD) });
    expect(succeed(home, 'store gc').stdout).toMatch(/Freed 0 bytes/);
    expect(succeed(home, 'store gc --grace-minutes 0 --dry-run').stdout).toMatch(/0 runs, 1 result and/);
    succeed(home, 'store gc --grace-minutes 0');
    expect(stored().filter((name) => !ofTheRun.includes(name))).toEqual([]);
    expect(stored().filter((name) => !name.startsWith('blobs'))).toEqual(
      ofTheRun.filter((name) => !name.startsWith('blobs')),
    );
    const [id] = /\w{20}/.exec(succeed(home, `runs list --server ${server.address}`).stdout);
    succeed(home, `runs fetch ${id} --out fetched --server ${server.address}`);
    expect(contentsOf(join(home, 'fetched'))).toEqual(contentsOf(join(home, 'kept')));
    succeed(home, 'store gc --grace-minutes 0 --keep-days 0');
    expect(stored()).toEqual([]);
  });

  it('refuses a format that is newer than it knows', () => {
    const home = writeFiles({ '.locusmesh/format.json': '{"version":2}' });
    expect(locusmesh(home, 'store gc').stderr).toMatch(/newer locusmesh \(store format 2\)/);
  });
});

const hasPython =
  canRun('protoc', '--version') &&
  canRun(PYTHON, '-c', 'import grpc, google.protobuf, shutil; assert shutil.which("grpc_python_plugin")');
(hasPython ? it : it.skip)('serves a Python client made from proto/ alone', async () => {
  const home = tempFolder();
  const protos = readdirSync('proto', { recursive: true }).filter((name) => name.endsWith('.proto'));
  const plugin = `--plugin=protoc-gen-grpc_python=${findProgram('grpc_python_plugin')}`;
  execFileSync('protoc', ['-I', 'proto', plugin, `--python_out=${home}`, `--grpc_python_out=${home}`, ...protos]);
  succeed(home, 'simulate study --regions 8 --variants 800 --genes 16 --out demo');
  succeed(home, 'run demo/study.yaml --out here');
  const { address } = await startServer(home);
  const python = new Started([PYTHON, resolve('examples/client.py'), address, 'demo', 'there'], {
    cwd: home,
    env: { PYTHONPATH: home, no_proxy: '127.0.0.1' },
  });
  expect(await python.ended).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^L1: rs2\n[^]*credible sets/),
  });
  // It sends the whole folder, so its provenance lists more inputs.
  expect(contentsOf(join(home, 'there'))).toEqual({
    ...contentsOf(join(home, 'here')),
    'summary.json': expect.any(String),
    'report.html': expect.any(String),
  });
});

it('lists its services by reflection, and describes them', async () => {
  const server = await startServer(tempFolder(), 'simulation');
  // A ServerReflectionRequest by hand: field 7 lists services, and field 4 asks for a symbol's file.
  const ask = async (field, text) => {
    const raw = new grpc.Client(server.address, grpc.credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
    opened.push(raw);
    const stream = raw.makeBidiStreamRequest(
      '/grpc.reflection.v1.ServerReflection/ServerReflectionInfo',
      (bytes) => bytes,
      String,
    );
    return (await stream.end(Buffer.from([(field << 3) | 2, text.length, ...Buffer.from(text)])).toArray()).join('');
  };
  expect((await ask(7, '*')).match(/\w+Service/g).sort()).toEqual(['ArtifactService', 'SimulationService']);
  expect(await ask(4, SimulationService.typeName)).toContain('n_significant_regions');
});
