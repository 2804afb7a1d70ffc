import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isBadInput } from '@locusmesh/errors';
import { Random, withAsyncKernelScope } from '@locusmesh/math';
import { mutate, oneOf } from './mutate';
import { TARGETS } from './targets';

export const FIXTURES = 'tools/fuzz/fixtures';

/** No fixture grows past a megabyte, so these are far more than any needs. */
const MOST_ALLOCATED_BYTES = 300e6;
const MOST_SECONDS = 3;

export interface Case {
  target: string;
  /** The one of `files` that was changed. */
  changed?: string;
  files: Map<string, Buffer>;
}

const fixtures = new Map<string, Map<string, Buffer>>();

export function fixturesOf(target: string): Map<string, Buffer> {
  let files = fixtures.get(target);
  if (!files) {
    const names = readdirSync(join(FIXTURES, target)).sort();
    files = new Map(names.map((name) => [name, readFileSync(join(FIXTURES, target, name))]));
    fixtures.set(target, files);
  }
  return files;
}

/** The targets take turns. A case depends only on the seed, the targets and its number. */
export function makeCase(seed: number, targets: string[], number: number): Required<Case> {
  const random = new Random(seed, 'fuzz', number);
  const target = targets[number % targets.length];
  const files = new Map(fixturesOf(target));
  const [changed, valid] = oneOf(random, [...files]);
  return { target, changed, files: files.set(changed, mutate(valid, random)) };
}

export function writeCase(files: Map<string, Buffer>, folder: string): void {
  mkdirSync(folder, { recursive: true });
  for (const [name, bytes] of files) writeFileSync(join(folder, name), bytes);
}

/** `read`, `refused`, or else what is wrong. Readers remember files by their path, so each case needs a new folder. */
export async function runCase({ target, changed, files }: Case, folder: string): Promise<string> {
  writeCase(files, folder);
  try {
    await withAsyncKernelScope(() => TARGETS[target]((name) => join(folder, name), changed));
    return 'read';
  } catch (error) {
    return isBadInput(error) ? 'refused' : ((error as Error).stack ?? String(error));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The same, but a case that takes much memory or processor time is a finding too. */
export async function runMeasuredCase(fuzzed: Case, folder: string): Promise<string> {
  const allocated = (): number => process.memoryUsage().arrayBuffers + 1024 * process.resourceUsage().maxRSS;
  const [bytesBefore, timeBefore] = [allocated(), process.cpuUsage()];
  const outcome = await runCase(fuzzed, folder);
  if (allocated() - bytesBefore > MOST_ALLOCATED_BYTES) return 'a large allocation';
  return process.cpuUsage(timeBefore).user > 1e6 * MOST_SECONDS ? 'a slow case' : outcome;
}
