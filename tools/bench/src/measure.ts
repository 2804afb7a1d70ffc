// Times a whole process. Needs Linux, with GNU time and taskset.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

export interface Measurement {
  seconds: number;
  processorSeconds: number;
  megabytes: number;
}

/** The first of the cores that this process may use. */
function firstCores(count: number): number[] {
  const list = /Cpus_allowed_list:\s*(\S+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1] ?? '0';
  const cores = list.split(',').flatMap((range) => {
    const [first, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, i) => first + i);
  });
  if (cores.length < count) throw new Error(`This needs ${count} cores, and there are ${cores.length}.`);
  return cores.slice(0, count);
}

export function measure(
  command: string[],
  { folder, cores = 1, env = {} }: { folder: string; cores?: number; env?: NodeJS.ProcessEnv },
): Measurement {
  const pinned = ['taskset', '-c', firstCores(cores).join(), ...command];
  const { error, status, stderr } = spawnSync('/usr/bin/time', ['-f', '\n%e %U %S %M', ...pinned], {
    cwd: folder,
    env: { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1', ...env },
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
    maxBuffer: 1 << 28,
  });
  if (error) throw new Error(`Timing needs GNU time, Debian's package "time": ${error.message}`);
  const lines = stderr.trim().split('\n');
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${lines.slice(-5, -1).join(' ')}`);
  const [seconds, user, system, kilobytes] = lines[lines.length - 1].split(' ').map(Number);
  return { seconds, processorSeconds: user + system, megabytes: kilobytes / 1024 };
}
