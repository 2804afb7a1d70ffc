import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { badFile, formatBytes, plural } from '@locusmesh/errors';
import { FolderStore, collectGarbage } from '@locusmesh/runtime';

export interface GcOptions {
  store: string;
  keepDays: number;
  graceMinutes: number;
  dryRun?: boolean;
}

export function storeGc({ store, keepDays, graceMinutes, dryRun = false }: GcOptions): void {
  // Any folder could have a `tmp` or `results` of its own, which is not ours to clear.
  if (!existsSync(join(store, 'format.json')))
    throw badFile('NOT_A_STORE', { path: store }, 'this is not a store; name one with --store.');
  const retention = { keepMs: keepDays * 86_400_000, graceMs: graceMinutes * 60_000, dryRun };
  const { runs, results, files, bytes } = collectGarbage(new FolderStore(store), retention);
  const counts = `${plural(runs, 'run')}, ${plural(results, 'result')} and ${plural(files, 'file')}`;
  console.log(`${dryRun ? 'Would free' : 'Freed'} ${formatBytes(bytes)}: ${counts}.`);
}
