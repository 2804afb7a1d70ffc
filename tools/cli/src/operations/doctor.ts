import { availableParallelism, totalmem } from 'node:os';
import { VERSION } from '@locusmesh/contracts';
import { formatBytes } from '@locusmesh/errors';
import { describeBackend } from '@locusmesh/math';

export function doctor(): void {
  const { name, detail } = describeBackend();
  console.log(`locusmesh  ${VERSION}`);
  console.log(`Node.js    ${process.versions.node} on ${process.platform} ${process.arch}`);
  console.log(`cores      ${availableParallelism()}`);
  console.log(`memory     ${formatBytes(totalmem())}`);
  console.log(`back end   ${name} (${detail})`);
}
