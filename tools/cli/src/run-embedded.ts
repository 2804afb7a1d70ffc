import { mkdirSync, readdirSync, rmSync, rmdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import {
  EmbeddedRunner,
  FolderStore,
  type Outputs,
  ThreadPool,
  type Watcher,
  claimProcessFolder,
  mainFolder,
  publish,
  stagingFolder,
} from '@locusmesh/runtime';
import type { Invocation } from './invocation';
import { publishStored } from './stored-outputs';

/** Takes away the folders that were made for it too, as far as they are empty. */
function removeEmptyStore(root: string, firstMade: string): void {
  rmSync(root, { recursive: true, force: true });
  for (let folder = dirname(resolve(root)); folder.startsWith(resolve(firstMade)); folder = dirname(folder)) {
    if (readdirSync(folder).length) return;
    rmdirSync(folder);
  }
}

export async function runEmbedded(invocation: Invocation, workerScript: URL, watcher: Watcher): Promise<Outputs> {
  const { method, request, destinations, threads } = invocation;
  const storeRoot = join(mainFolder(destinations), '.locusmesh');
  const madeFolder = method.fansOut ? mkdirSync(storeRoot, { recursive: true }) : undefined;
  const store = method.fansOut ? new FolderStore(storeRoot) : undefined;
  const workFolder = store ? claimProcessFolder(join(store.root, 'tmp')) : stagingFolder(destinations);
  const pool = new ThreadPool(workerScript);
  try {
    const runner = new EmbeddedRunner(pool, {
      threads,
      workFolder,
      store: store && { root: store.root, shared: false },
    });
    const { outputs, inputFiles, taskId } = await runner.runAlone({ command: method.command, request }, watcher);
    const staged = join(workFolder, 'outputs');
    const { files } = outputs;
    if (store) await publishStored(store, staged, { command: method.command, taskId, files, inputFiles }, destinations);
    else
      publish(
        staged,
        files.map(({ name }) => name),
        destinations,
        inputFiles,
      );
    return outputs;
  } finally {
    await pool.close();
    rmSync(workFolder, { recursive: true, force: true });
    // A run that finished no task has nothing to resume from.
    if (madeFolder && !store?.list('results').length) removeEmptyStore(storeRoot, madeFolder);
  }
}
