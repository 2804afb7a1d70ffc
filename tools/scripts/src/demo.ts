// Simulates a study and runs it, as the README's first command.
import { spawnSync } from 'node:child_process';

for (const args of ['simulate study --out demo', 'run demo/study.yaml --out demo/results']) {
  console.log(`$ locusmesh ${args}\n`);
  const { status } = spawnSync(process.execPath, ['dist/cli.js', ...args.split(' ')], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
