import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { connect, headers } from 'nats';
import { Client } from '@locusmesh/client';
import { Code } from '@locusmesh/errors';
import { Random } from '@locusmesh/math';
import {
  Cluster,
  S3Server,
  canRun,
  contentsOf,
  readJson,
  readTsv,
  startLocusmesh,
  stopAll,
  succeed,
  tempFolder,
  until,
  writeFiles,
} from '@locusmesh/testing';

const folder = tempFolder();
const TOKENS = 'analyst t-analyst\nother t-other\ncohort:bbj t-bbj\ncohort:fin t-fin\ncohort:ukb t-ukb\n';
const TEMPLATE = 'ld_panel: panel\nregions: regions.tsv\nmodels: [{ path: liver.db }]\nctwas: false\n';
const events = [];
const opened = [];
let s3, cluster, coordinator, worker, ukb;

function writeCohort(name, seed, change = (row) => row) {
  const random = new Random(seed);
  const rows = readTsv(folder, 'gwas.tsv.gz').map(({ SNP, CHR, BP, EA, NEA, EAF, BETA, SE, N }) =>
    change({ SNP, CHR, BP, EA, NEA, EAF, BETA: Number(BETA) + SE * random.normal(), SE: 2 * SE, N: N / 4 }),
  );
  writeFiles(
    { [name]: [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => cells.join('\t')).join('\n') },
    folder,
  );
}

const serveCoordinator = async (listen = '127.0.0.1:0') =>
  (coordinator = await cluster.serve(
    `coordinator --token-file tokens --data-root drop --listen ${listen} --metrics 127.0.0.1:0`,
  ));
const as = (who, args) =>
  startLocusmesh(folder, `${args} --server ${coordinator.address}`, { LOCUSMESH_TOKEN: `t-${who}` }).ended;
const clientOf = (who) => opened[opened.push(new Client({ server: coordinator.address, token: `t-${who}` })) - 1];
const trigger = async () => (await clientOf('analyst').listTriggers())[0];
const inline = (name) => ({ name, content: readFileSync(join(folder, name)).toString('base64') });
const answersTo = (id) => events.filter(({ data }) => data.requestId === id).map(({ data }) => data);
const runEvents = () => events.filter(({ type }) => type.startsWith('locusmesh.trigger.'));
const success = (number) =>
  until(`run ${number}`, () =>
    runEvents().find(({ type, data }) => type.endsWith('succeeded') && data.number === number),
  );

/** As the cohort ukb, with nothing but a NATS client. */
function publish(id, gwas, more = {}, subject = 'locusmesh.submissions.ldl.ukb') {
  const event = {
    specversion: '1.0',
    type: 'locusmesh.submission',
    source: 'ukb/pipeline',
    id,
    token: 't-ukb',
    data: { gwas },
    ...more,
  };
  return ukb.request(subject, JSON.stringify(event), { timeout: 30_000 });
}

async function answered(id, ...event) {
  const before = answersTo(id).length;
  await publish(id, ...event);
  return until(`an answer to ${id}`, () => answersTo(id)[before]);
}

async function expectTablesOf({ data }, files) {
  const out = `run${data.number}`;
  expect(await as('analyst', `runs fetch ${data.runId} --out ${out}`)).toMatchObject({ status: 0 });
  succeed(folder, `ingest meta ${files.map((name) => `--gwas ${name}`).join(' ')} --out ${out}-meta`);
  writeFiles({ 'own.yaml': `gwas: ${out}-meta/sumstats.tsv\n${TEMPLATE}` }, folder);
  succeed(folder, `run own.yaml --out ${out}-own`);
  const [pooled, own] = [`${out}-meta`, `${out}-own`].map((name) => contentsOf(join(folder, name)));
  // These two list the inputs, which are here the cohorts' files.
  const listingInputs = { 'summary.json': expect.any(String), 'report.html': expect.any(String) };
  const meta = { 'meta/sumstats.tsv': pooled['sumstats.tsv'], 'meta/summary.json': pooled['summary.json'] };
  expect(contentsOf(join(folder, out))).toEqual({ ...own, ...meta, ...listingInputs });
  expect(readTsv(folder, `${out}/credible_sets.tsv`).length).toBeGreaterThan(0);
  expect(readJson(folder, `${out}/summary.json`)).toMatchObject({ cohorts: data.cohorts, n_genes: 8 });
  expect(data.files).toContainEqual(expect.objectContaining({ name: 'genes.tsv', digest: own['genes.tsv'] }));
}

// The tests are the chapters of one story, and each goes on from the last.
(canRun('nats-server', '--version') ? describe : describe.skip)('a consortium of three cohorts', () => {
  beforeAll(async () => {
    succeed(folder, 'simulate study --out . --regions 4 --variants 800 --genes 8 --samples 200 --contexts 1');
    writeFiles({ 'template.yaml': TEMPLATE, 'junk.tsv': 'a\tb\n1\t2\n' }, folder);
    for (const [seed, name] of ['bbj', 'fin', 'ukb', 'ukb-old', 'ukb-new'].entries()) writeCohort(`${name}.tsv`, seed);
    writeCohort('flipped.tsv', 9, (row) => ({ ...row, EAF: 1 - row.EAF }));
    writeCohort('z-only.tsv', 9, ({ BETA, SE, ...row }) => ({ ...row, Z: BETA / SE }));

    s3 = await S3Server.start();
    cluster = new Cluster(s3);
    cluster.natsLogin = 'locusmesh:ours@';
    await cluster.startNats(['--config', resolve('examples/nats-cohorts.conf')], {
      LOCUSMESH_PASSWORD: 'ours',
      UKB_PASSWORD: 'theirs',
    });
    writeFiles(
      { tokens: TOKENS, 'drop/fin/secret.tsv': 'x', 'drop/ukb/old.tsv': readFileSync(join(folder, 'ukb-old.tsv')) },
      cluster.folder,
    );
    [worker] = await Promise.all([
      cluster.serve('ingest finemap twas --worker-only --metrics 127.0.0.1:0'),
      serveCoordinator(),
    ]);
    const servers = `127.0.0.1:${cluster.natsPort}`;
    ukb = await connect({ servers, user: 'ukb', pass: 'theirs', inboxPrefix: '_INBOX_ukb' });
    const listener = await connect({ servers, user: 'locusmesh', pass: 'ours' });
    opened.push(ukb, listener);
    const stream = await listener.jetstream().consumers.get('LOCUSMESH_EVENTS');
    opened.unshift(await stream.consume({ callback: (message) => events.push(message.json()) }));
  });
  afterAll(async () => {
    for (const each of opened) await each.close();
    await stopAll();
  });

  it('keeps an event that comes before its trigger, and then answers it with its counts, λ and frequencies', async () => {
    expect(await answered('first', inline('ukb.tsv'), { time: '2020-02-01T00:00:00Z' })).toMatchObject({
      state: 'SUBMISSION_STATE_WAITING',
    });
    expect(
      await as('analyst', 'triggers add ldl --cohorts bbj,fin,ukb --quorum 2 --study template.yaml'),
    ).toMatchObject({
      status: 0,
      stdout: 'ldl runs when 2 of its 3 cohorts are in.\n',
    });
    const { state, report } = await until('the check', () => answersTo('first')[1]);
    succeed(folder, 'ingest sumstats --gwas ukb.tsv --ld-panel panel --out checked');
    const { n_rows: nRows, n_kept: nKept, lambda_gc: lambdaGc } = readJson(folder, 'checked/summary.json');
    expect([state, report]).toMatchObject(['SUBMISSION_STATE_ACCEPTED', { nRows, nKept, lambdaGc }]);
    // The simulated GWAS has the panel's own frequencies.
    const isPalindromic = (row) => ['AT', 'TA', 'CG', 'GC'].includes(row.effect_allele + row.other_allele);
    expect(report.frequencies.nCompared).toBe(
      readTsv(folder, 'checked/sumstats.tsv').filter((row) => !isPalindromic(row)).length,
    );
    expect(report.frequencies.correlation).toBeCloseTo(1, 6);
  });

  it('refuses, with the reason, what it cannot use', async () => {
    const reasonFor = async (...event) => (await answered(...event)).failure?.reason;
    expect(await answered('flipped', inline('flipped.tsv'))).toMatchObject({
      state: 'SUBMISSION_STATE_REFUSED',
      failure: { reason: 'FREQUENCIES_FLIPPED' },
      report: { frequencies: { correlation: expect.closeTo(-1, 6) } },
    });
    expect(await reasonFor('z', inline('z-only.tsv'))).toBe('MISSING_COLUMN');
    expect(await reasonFor('first', inline('ukb-new.tsv'))).toBe('REQUEST_ID_REUSED');
    expect(await reasonFor('no-token', inline('ukb.tsv'), { token: undefined })).toBe('BAD_TOKEN');
    expect(await reasonFor('no-type', inline('ukb.tsv'), { type: 7 })).toBe('BAD_EVENT');
    await ukb.request('locusmesh.submissions.ldl.ukb', '{"token": "t-ukb", ');
    expect((await until('a refusal', () => answersTo(undefined).find(({ cohort }) => cohort))).failure.message).toBe(
      'The event is not JSON.',
    );
    expect(await as('fin', 'submit --trait ldl --gwas junk.tsv')).toMatchObject({
      status: 2,
      stdout: 'fin for ldl: refused\n',
      stderr: expect.stringMatching(/^error: fin\/junk.tsv/m),
    });
    expect(await trigger()).toMatchObject({ runs: [] });
  });

  it('runs at the quorum, once, though the coordinator is killed and events are repeated', async () => {
    expect(await as('fin', 'submit --trait ldl --gwas fin.tsv')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(
        /^fin for ldl: accepted\n +rows +806[^]*lambda +\d\.\d{3}\n +frequencies +r = 1.000/,
      ),
    });
    await coordinator.says(/"run queued"/);
    await coordinator.stop();
    await publish('first', inline('ukb.tsv'), { time: '2020-02-01T00:00:00Z' });
    await serveCoordinator(coordinator.address);
    expect((await success(1)).data).toMatchObject({ cohorts: ['fin', 'ukb'], store: cluster.store });
    expect(answersTo('first').at(-1).state).toBe('SUBMISSION_STATE_ACCEPTED');
    expect(cluster.stored('runs')).toHaveLength(1);
  });

  it('runs again for a late cohort, and gives the tables of `ingest meta` and then `run`', async () => {
    expect(await clientOf('bbj').submitCohort({ trait: 'ldl', gwas: join(folder, 'bbj.tsv') })).toMatchObject({
      cohort: 'bbj',
      state: 'accepted',
    });
    await expectTablesOf(await success(2), ['bbj.tsv', 'fin.tsv', 'ukb.tsv']);
    expect(worker.stderr.match(/"task succeeded","command":"ld covariance"/g)).toHaveLength(1);
  });

  it('runs again for a correction, but not for an older file that comes after it, nor for the same file', async () => {
    const inbox = `${cluster.store}/inbox/ukb/new.tsv`;
    await fetch(inbox.replace('s3:/', s3.env.AWS_ENDPOINT_URL_S3), {
      method: 'PUT',
      body: readFileSync(join(folder, 'ukb-new.tsv')),
    });
    const binary = headers();
    const attributes = {
      specversion: '1.0',
      type: 'locusmesh.submission',
      source: 'ukb',
      id: 'new',
      time: '2020-03-01T00:00:00Z',
    };
    for (const [name, value] of Object.entries(attributes)) binary.set(`ce-${name}`, value);
    binary.set('Authorization', 'Bearer t-ukb');
    ukb.publish('locusmesh.submissions.ldl.ukb', JSON.stringify({ gwas: { path: inbox } }), { headers: binary });
    const { data } = await success(3);
    succeed(folder, 'ingest meta --gwas bbj.tsv --gwas fin.tsv --gwas ukb-new.tsv --out corrected');
    expect(data.files.find(({ name }) => name === 'meta/sumstats.tsv').digest).toBe(
      contentsOf(join(folder, 'corrected'))['sumstats.tsv'],
    );

    expect((await answered('old', { path: 'old.tsv' }, { time: '2020-02-15T00:00:00Z' })).state).toBe(
      'SUBMISSION_STATE_SUPERSEDED',
    );
    expect((await answered('again', inline('ukb-new.tsv'))).state).toBe('SUBMISSION_STATE_ACCEPTED');
    await until('the last run to be recorded', async () => (await trigger()).runs[2].state === 'succeeded');
    expect((await as('analyst', 'triggers list')).stdout).toMatch(
      `ldl\t2\tbbj,fin,ukb\t-\t-\t-\t3\t${data.runId}\tsucceeded\n`,
    );
    expect(runEvents().map(({ type, data }) => `${data.number} ${type.split('.')[2]}`)).toEqual(
      [1, 2, 3].flatMap((number) => [`${number} running`, `${number} succeeded`]),
    );
  });

  it("lets a cohort submit as itself, and read nothing of another's", async () => {
    const digest = contentsOf(folder)['fin.tsv'];
    const bbj = clientOf('bbj');
    const { id } = (await trigger()).runs[0];
    const calls = [
      () => bbj.submitCohort({ trait: 'ldl', cohort: 'fin', gwas: join(folder, 'bbj.tsv') }),
      () => bbj.download([{ name: 'fin.tsv', digest }], tempFolder()),
      () => bbj.run('ingest sumstats', { gwas: join(folder, 'bbj.tsv') }),
      () => bbj.get(id),
      () => bbj.listTriggers(),
      () => bbj.removeTrigger('ldl'),
      () => clientOf('other').submitCohort({ trait: 'ldl', cohort: 'fin', gwas: join(folder, 'bbj.tsv') }),
    ];
    for (const call of calls) await expect(call()).rejects.toMatchObject({ code: Code.PermissionDenied });
    const others = {
      ARTIFACT_NOT_FOUND: [{ artifact: { digest } }, { fileSet: { entry: 'f', files: [{ name: 'f', digest }] } }],
      PATH_NOT_ALLOWED: [
        '../fin/secret.tsv',
        `${cluster.store}/inbox/fin/x`,
        `${cluster.store}/inbox/ukb/../../format.json`,
      ].map((path) => ({ path })),
    };
    for (const [reason, inputs] of Object.entries(others))
      for (const gwas of inputs) expect((await answered('theirs', gwas)).failure.reason).toBe(reason);
    expect((await answered('as-fin', inline('ukb.tsv'), { token: 't-fin' })).failure.reason).toBe('NOT_THIS_COHORT');
    await expect(publish('x', inline('ukb.tsv'), {}, 'locusmesh.submissions.ldl.fin')).rejects.toThrow(
      /Permissions Violation/,
    );
    expect(await clientOf('other').listTriggers()).toEqual([]);
    expect(coordinator.stderr + JSON.stringify(events)).not.toMatch(/t-(ukb|fin)/);
  });

  it('counts its work for Prometheus, and logs it as JSON with the ids of run and task', async () => {
    const read = async (server, path) => fetch(`http://${/"address":"(.*?)"/.exec(server.stderr)[1]}${path}`);
    const [ofWorker, ofCoordinator] = await Promise.all(
      [worker, coordinator].map(async (server) => (await read(server, '/metrics')).text()),
    );
    expect(ofWorker).toContain('locusmesh_tasks_total{command="ld covariance",state="succeeded"} 1\n');
    expect(ofWorker).toContain('locusmesh_task_duration_seconds_count{command="ld covariance"} 1\n');
    expect(ofWorker).toMatch(/^process_resident_memory_bytes \d{8}/m);
    expect(ofWorker).toMatch(/^locusmesh_s3_bytes_total\{direction="read"\} [1-9]/m);
    expect(ofCoordinator).toContain('locusmesh_queue_lag{service="finemap"} 0\n');
    expect(ofCoordinator).toContain('locusmesh_trigger_runs_total{state="succeeded"} 3\n');
    expect((await read(worker, '/readyz')).status).toBe(200);
    const lines = worker.stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines.findLast(({ command }) => command === 'twas spredixcan')).toMatchObject({
      level: 'info',
      message: 'task succeeded',
      run: (await trigger()).runs[2].id,
      task: expect.stringMatching(/^[0-9a-f]{64}$/),
      seconds: expect.any(Number),
    });
  });

  it('keeps the submissions through a clean-up and a change of the trigger, and forgets them with it', async () => {
    const analyst = clientOf('analyst');
    const same = { trait: 'ldl', cohorts: ['bbj', 'fin', 'ukb'], quorum: 2, study: join(folder, 'template.yaml') };
    expect((await analyst.addTrigger(same)).runs).toHaveLength(3);
    const changed = { ...same, cohorts: ['fin', 'ukb'], harmonise: true };
    await expect(analyst.addTrigger(changed)).rejects.toMatchObject({ reason: 'TRIGGER_EXISTS' });
    await expect(analyst.addTrigger({ ...same, trait: 'l.d' })).rejects.toMatchObject({ reason: 'BAD_NAME' });
    mkdirSync(join(folder, 'broken'));
    for (const name of ['panel.bed', 'panel.bim', 'panel.fam']) writeFileSync(join(folder, 'broken', name), 'nonsense');
    const study = join(writeFiles({ 'broken/study.yaml': 'ld_panel: panel' }, folder), 'broken/study.yaml');
    await expect(analyst.addTrigger({ ...same, trait: 'hdl', study })).rejects.toMatchObject({ reason: 'NOT_BED' });

    const gc = `store gc --store ${cluster.store} --keep-days 0 --grace-minutes 0`;
    expect((await startLocusmesh(cluster.folder, gc, s3.env).ended).stdout).toMatch(/3 runs/);
    await analyst.addTrigger({ ...changed, replace: true });
    expect((await success(4)).data.cohorts).toEqual(['fin', 'ukb']);
    expect((await as('analyst', 'triggers remove ldl')).status).toBe(0);
    expect(cluster.stored('triggers')).toEqual([]);
    await expect(clientOf('fin').submitCohort({ trait: 'ldl', gwas: join(folder, 'fin.tsv') })).rejects.toMatchObject({
      code: Code.NotFound,
    });
  });
});
