import { spawnSync } from 'node:child_process';

/** Whether the tests that need this command can run. Without it they are skipped, loudly, except under CI. */
export function canRun(command: string, ...args: string[]): boolean {
  if (process.env.CI || spawnSync(command, args).status === 0) return true;
  process.stderr.write(`Skipping the tests that need \`${[command, ...args].join(' ')}\`.\n`);
  return false;
}

/** Runs another program in a folder, and returns what it printed. A failure fails the test. */
export function runProgram(folder: string, command: string, ...args: string[]): string {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd: folder, encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command} failed: ${error?.message ?? stdout + stderr}`);
  return stdout;
}
