// Runs everything that the manual shows, in order, in one folder.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { transformSync } from 'esbuild';
import {
  CLI,
  PYTHON,
  Started,
  canRun,
  expectAllClose,
  readJson,
  readTsv,
  stopAll,
  tempFolder,
  writeFiles,
} from '@locusmesh/testing';
import { NOT_RUN, SCALED_DOWN } from './exceptions';
import { writeInputs } from './inputs';
import { HARMONISE } from './inputs/study';
import { commandsOf, readPages } from './pages';
import { StandIns } from './stand-ins';

const RUN_STUDY = 'locusmesh run study.yaml --out results';

const folder = tempFolder();
const standIns = new StandIns(folder);
const hasPython =
  canRun(PYTHON, '-c', 'import grpc, google.protobuf, shutil; assert shutil.which("grpc_python_plugin")') &&
  canRun('protoc', '--version');
const hasNats = canRun('nats-server', '--version');

/** Whether the machine has what a command needs. The first that matches counts, and a command must match one. */
const PROGRAMS = [
  // The shared store is made by the examples that need NATS.
  [/^locusmesh (cluster up|.*--nats |.*--store \/shared\/)/, hasNats],
  [/^locusmesh /, true],
  [/^export .*openssl/, canRun('openssl', 'version')],
  [/^plink2 /, canRun('plink2', '--version')],
  [/^(protoc|PYTHONPATH=\S+ python3) /, hasPython],
];

function installPackage() {
  for (const name of ['bin', 'node_modules']) mkdirSync(join(folder, name));
  writeFileSync(join(folder, 'bin/locusmesh'), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"`, { mode: 0o755 });
  symlinkSync(PYTHON, join(folder, 'bin/python3'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/locusmesh'));
  for (const name of ['proto', 'examples']) symlinkSync(resolve(name), join(folder, name));
}

function start(command) {
  const env = {
    PATH: join(folder, 'bin') + delimiter + process.env.PATH,
    no_proxy: '127.0.0.1',
    // No example uses TLS, and Node would parse these certificates at every start.
    NODE_EXTRA_CA_CERTS: undefined,
  };
  return new Started(['sh', '-c', command], { cwd: folder, env });
}

async function succeed(command) {
  const { status, stderr } = await start(command).ended;
  expect(status === 0 ? '' : `exit ${status}: ${stderr}`).toBe('');
}

async function serveBriefly(command) {
  const server = start(`exec ${command} --listen 127.0.0.1:0`);
  try {
    await server.says(/^listening on /m);
  } finally {
    await server.stop('SIGTERM');
  }
}

async function runCommand(shown) {
  const flags = SCALED_DOWN.filter(([pattern]) => pattern.test(shown)).map(([, added]) => added);
  const command = await standIns.put([shown, ...flags].join(' '));
  await (/^locusmesh (serve|cluster up)/.test(command) ? serveBriefly(command) : succeed(command));
}

async function runTypeScript(source) {
  const { code } = transformSync(await standIns.put(source), { loader: 'ts' });
  writeFiles({ 'snippet.mjs': code }, folder);
  await succeed(`"${process.execPath}" snippet.mjs`);
}

async function runStudyFile(source) {
  writeFiles({ 'study.yaml': source }, folder);
  await runCommand(RUN_STUDY);
  expect(readJson(folder, 'results/summary.json').n_cs).toBeGreaterThan(0);
}

/** A block of `text` is only an illustration. */
const RUNNERS = { ts: runTypeScript, yaml: runStudyFile, json: (text) => expect(JSON.parse(text)).toBeTruthy() };

function testCommand(path, command) {
  if (command in NOT_RUN) return;
  const [, isThere] = PROGRAMS.find(([pattern]) => pattern.test(command)) ?? [];
  (isThere === false ? it.skip : it)(`${path}: ${command}`, () => {
    if (!isThere) throw new Error('Give this command an entry in PROGRAMS, or a reason in NOT_RUN.');
    return runCommand(command);
  });
}

beforeAll(async () => {
  installPackage();
  await writeInputs(folder);
});
afterAll(stopAll);

// These two run anyway: for each study file, and to make the inputs.
const shown = new Set([RUN_STUDY, `locusmesh ${HARMONISE}`]);
for (const { path, blocks } of readPages()) {
  for (const { language, text } of blocks) {
    for (const example of language === 'sh' ? commandsOf(text) : [text]) {
      if (shown.has(example)) continue;
      shown.add(example);
      if (language === 'sh') testCommand(path, example);
      else if (language !== 'text') it(`${path}: its ${language}`, () => RUNNERS[language](example));
    }
  }
}

it('makes exceptions only for commands that are shown', () => {
  expect(Object.keys(NOT_RUN).filter((command) => !shown.has(command))).toEqual([]);
  expect(SCALED_DOWN.filter(([pattern]) => ![...shown].some((command) => pattern.test(command)))).toEqual([]);
});

it("takes the harmonised GWAS in place of another tool's columns", async () => {
  const model = '--model_db_path liver.db --covariance liver.txt.gz --beta_column beta --pvalue_column p';
  await succeed(`locusmesh twas spredixcan ${model} --gwas_file harmonised/sumstats.tsv --output_file own.csv`);
  expect(readTsv(folder, 'own.csv', ',')).toEqual(readTsv(folder, 'liver.csv', ','));
  await succeed('locusmesh ld clump --ld-panel panel --clump harmonised/sumstats.tsv --clump-p1 5e-8 --out own');
  const leadsIn = (name) => readTsv(folder, `${name}/clumps.tsv`).map(({ p }) => Number(p).toPrecision(3));
  expect(leadsIn('own')).toEqual(leadsIn('clumps'));
});

it("finds the planted effects by mash's two commands, under the tissues' plain names", () => {
  expect(readJson(folder, 'mash/summary.json')).toMatchObject({ n_subset: 40, n_significant: 40 });
  for (const { id, Liver, Lung } of readTsv(folder, 'mash/posterior_mean.tsv')) {
    const effect = Number(/gene(\d+)/.exec(id)[1]) % 2 ? 0.7 : -0.7;
    expectAllClose([Number(Liver), Number(Lung)], [effect, effect], { absolute: 0.3 });
  }
  expect(readFileSync(join(folder, 'mash/sharing.svg'), 'utf8')).toContain('>Liver<');
});
