import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Debian's own Python, which is the one that sees Debian's packages. */
export const PYTHON = '/usr/bin/python3';

/** Debian puts nats-server where only root's PATH looks. */
export function findProgram(name: string): string {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path)) ?? name;
}

/**
 * Whether the tests that need this command can run. Without it they are skipped, loudly. The full check sets
 * LOCUSMESH_TESTS=all, and then none is.
 */
export function canRun(command: string, ...args: string[]): boolean {
  if (process.env.LOCUSMESH_TESTS === 'all' || spawnSync(findProgram(command), args).status === 0) return true;
  const spec = /[\w./-]+\.spec\.ts/.exec(new Error().stack ?? '')?.[0] ?? 'this file';
  process.stderr.write(`\n!!! SKIPPED: the tests of ${spec} that need \`${[command, ...args].join(' ')}\`.\n\n`);
  return false;
}

/** Runs another program in a folder, and returns what it printed. A failure fails the test. */
export function runProgram(folder: string, command: string, ...args: string[]): string {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd: folder, encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command} failed: ${error?.message ?? stdout + stderr}`);
  return stdout;
}
