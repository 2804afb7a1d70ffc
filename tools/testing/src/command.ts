import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';

export const CLI = resolve('dist/cli.js');

export interface Finished {
  status: number | null;
  stdout: string;
  stderr: string;
}

/** Runs the built command in a folder. `args` is split at spaces unless it is a list. */
export function locusmesh(folder: string, args: string | string[], env: NodeJS.ProcessEnv = {}): Finished {
  const words = typeof args === 'string' ? args.trim().split(/\s+/) : args;
  const options = { cwd: folder, encoding: 'utf8', env: { ...process.env, ...env }, maxBuffer: 1 << 28 } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...words], options);
  return { status, stdout, stderr };
}

/** The same, but a failure fails the test with the command's message. */
export function succeed(...call: Parameters<typeof locusmesh>): Finished {
  const finished = locusmesh(...call);
  if (finished.status !== 0) throw new Error(`locusmesh exited with ${finished.status}: ${finished.stderr}`);
  return finished;
}
