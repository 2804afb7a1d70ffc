import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median } from '@locusmesh/math';
import { CLI } from '@locusmesh/testing';
import { type Measurement, measure } from './measure';
import type { Workload } from './workload';

const INPUTS = process.env.BENCH_INPUTS ?? join(tmpdir(), 'locusmesh-workloads');

export interface Setting {
  scale?: number;
  threads?: number;
  env?: NodeJS.ProcessEnv;
}

/** They are kept for the next time. */
export function inputsOf(workload: Workload, scale = 1): string {
  const folder = join(INPUTS, `${workload.inputs ?? workload.name}-${scale}`);
  if (existsSync(folder)) return folder;
  rmSync(`${folder}.part`, { recursive: true, force: true });
  mkdirSync(`${folder}.part`, { recursive: true });
  workload.make(`${folder}.part`, scale);
  renameSync(`${folder}.part`, folder);
  return folder;
}

export async function inEmptyFolder<Result>(work: (out: string) => Promise<Result>): Promise<Result> {
  const out = mkdtempSync(join(tmpdir(), 'locusmesh-out-'));
  return work(out).finally(() => rmSync(out, { recursive: true, force: true }));
}

/** Runs the command once, and checks its answer. */
export async function runInto(out: string, workload: Workload, setting: Setting = {}): Promise<Measurement> {
  const { scale, threads = 1, env } = setting;
  const folder = inputsOf(workload, scale);
  const words = workload.command.split(' ').map((word) => word.replace('{out}', out));
  const measured = measure([process.execPath, CLI, ...words, '--threads', `${threads}`], {
    folder,
    cores: threads,
    env,
  });
  await workload.check(folder, out);
  return measured;
}

/** For each setting, the median time and the most memory. Settings take turns, so that all meet the same noise. */
export async function compare(workload: Workload, settings: Setting[], runs: number): Promise<Measurement[]> {
  const measured = settings.map((): Measurement[] => []);
  for (let run = 0; run < runs; run++) {
    for (const [i, setting] of settings.entries())
      measured[i].push(await inEmptyFolder((out) => runInto(out, workload, setting)));
  }
  return measured.map((all) => ({
    seconds: median(all.map(({ seconds }) => seconds)),
    processorSeconds: median(all.map(({ processorSeconds }) => processorSeconds)),
    megabytes: Math.max(...all.map(({ megabytes }) => megabytes)),
  }));
}

/** One run of the peer, if there is one and it is installed. Its answer must be ours. */
export async function runPeer(workload: Workload): Promise<Measurement | undefined> {
  const { peer } = workload;
  if (!peer || spawnSync(peer.probe[0], peer.probe.slice(1), { stdio: 'ignore' }).status !== 0) return undefined;
  return inEmptyFolder((ours) =>
    inEmptyFolder(async (theirs) => {
      await runInto(ours, workload);
      const measured = measure(peer.command(theirs), { folder: inputsOf(workload) });
      peer.compare(ours, theirs);
      return measured;
    }),
  );
}
