import { formatBytes, plural } from '@locusmesh/errors';
import { type StoreOptions, collectGarbage, openStore } from '@locusmesh/runtime/store';

export interface GcOptions extends StoreOptions {
  keepDays: number;
  graceMinutes: number;
  dryRun?: boolean;
}

export async function storeGc({ keepDays, graceMinutes, dryRun = false, ...options }: GcOptions): Promise<void> {
  // Any folder could have a `tmp` or `results` of its own, which is not ours to clear.
  const store = await openStore(options, { mustExist: true });
  const retention = { keepMs: keepDays * 86_400_000, graceMs: graceMinutes * 60_000, dryRun };
  const { runs, results, files, bytes } = await collectGarbage(store, retention).finally(() => store.close?.());
  const counts = `${plural(runs, 'run')}, ${plural(results, 'result')} and ${plural(files, 'file')}`;
  console.log(`${dryRun ? 'Would free' : 'Freed'} ${formatBytes(bytes)}: ${counts}.`);
}
