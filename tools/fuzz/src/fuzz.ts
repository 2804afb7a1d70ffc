// npm run fuzz -- [--seed 1] [--seconds 600] [TARGET…]
import { type ChildProcess, fork } from 'node:child_process';
import { mkdtempSync, readdirSync, rmdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { didYouMean, plural } from '@locusmesh/errors';
import { makeCase, writeCase } from './cases';
import type { Order } from './runner';
import { TARGETS } from './targets';

const PATIENCE_MS = 120_000;
const HEAP_MEGABYTES = 512;

/** The child's next message, or why none came. */
function answerOf(child: ChildProcess): Promise<string> {
  return new Promise((resolve) => {
    const settle = (outcome: string): void => {
      clearTimeout(timer);
      child.off('message', settle).off('exit', onExit);
      resolve(outcome);
    };
    const onExit = (): void => settle('a crash');
    const timer = setTimeout(() => settle('a hang'), PATIENCE_MS);
    child.on('message', settle).on('exit', onExit);
  });
}

async function startRunner(): Promise<ChildProcess> {
  const execArgv = [...process.execArgv, `--max-old-space-size=${HEAP_MEGABYTES}`];
  const child = fork(join(import.meta.dirname, 'runner.ts'), { execArgv });
  if ((await answerOf(child)) !== 'ready') throw new Error('The runner did not start.');
  return child;
}

/** Keeps the first case of each kind. */
function keepFinding({ seed, targets, number, folder }: Order, outcome: string, kinds: Set<string>): void {
  const { target, changed, files } = makeCase(seed, targets, number);
  const kind = `${target}: ${outcome.split('\n').find((line) => line.includes('/src/')) ?? outcome}`;
  if (kinds.has(kind)) return;
  kinds.add(kind);
  const kept = join(folder, `${target}-${number}`);
  writeCase(files, kept);
  console.log(`${join(kept, changed)}: ${outcome}\n`);
}

async function fuzz(seed: number, seconds: number, targets: string[]): Promise<number> {
  const folder = mkdtempSync(join(tmpdir(), 'locusmesh-fuzz-'));
  const counts = { read: 0, refused: 0, findings: 0 };
  const kinds = new Set<string>();
  let runner = await startRunner();
  let number = 0;
  for (const end = Date.now() + 1000 * seconds; Date.now() < end; number++) {
    const order = { seed, targets, number, folder };
    runner.send(order);
    const outcome = await answerOf(runner);
    if (outcome === 'read' || outcome === 'refused') {
      counts[outcome]++;
      continue;
    }
    counts.findings++;
    keepFinding(order, outcome, kinds);
    if (outcome.includes('\n')) continue;
    runner.kill('SIGKILL');
    runner = await startRunner();
  }
  runner.disconnect();
  if (!readdirSync(folder).length) rmdirSync(folder);
  const outcomes = `${counts.read} read, ${counts.refused} refused, ${plural(counts.findings, 'finding')}`;
  console.log(`Seed ${seed}, ${seconds} s, ${plural(number, 'input')}: ${outcomes}.`);
  return counts.findings;
}

const { values, positionals } = parseArgs({
  options: { seed: { type: 'string', default: '1' }, seconds: { type: 'string', default: '600' } },
  allowPositionals: true,
});
const known = Object.keys(TARGETS);
const unknown = positionals.find((name) => !known.includes(name));
if (unknown !== undefined) throw new Error(`There is no target ${unknown}.${didYouMean(unknown, known)}`);
const findings = await fuzz(Number(values.seed), Number(values.seconds), positionals.length ? positionals : known);
process.exitCode = Number(findings > 0);
