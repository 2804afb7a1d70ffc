// Installs and builds whatever a checkout lacks. It is plain JavaScript because nothing else may be there yet.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const installed = modified('node_modules/.package-lock.json') >= modified('package-lock.json');
// Installing builds as well, through the `prepare` script.
const command = installed ? 'npm run --silent bundle' : 'npm ci --include=dev --no-audit --no-fund';

if (!installed) console.error('Installing and building locusmesh; this happens once.');
const { status, stdout, stderr } = spawnSync(command, { shell: true, encoding: 'utf8', maxBuffer: 1 << 28 });
if (status !== 0) {
  console.error(`${stdout}${stderr}\n\`${command}\` failed.`);
  process.exit(1);
}
