import { constants, copyFileSync, mkdirSync, readdirSync, rmSync, rmdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import {
  type Artifact,
  type Destinations,
  EmbeddedRunner,
  FolderStore,
  type Outputs,
  ThreadPool,
  type Watcher,
  destinationOf,
  mainFolder,
  publish,
  stagingFolder,
} from '@locusmesh/runtime';
import type { Invocation } from './method-command';

/** The last run into an output folder. */
interface Published {
  command: string;
  taskId?: string;
  files: Artifact[];
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** This process's folder in the store. Those of runs that were killed are cleared away. */
function claimWorkFolder(store: FolderStore): string {
  const parent = join(store.root, 'tmp');
  for (const name of readdirSync(parent)) {
    const pid = Number(/^process-(\d+)$/.exec(name)?.[1]);
    if (pid && (pid === process.pid || !isRunning(pid))) rmSync(join(parent, name), { recursive: true, force: true });
  }
  return join(parent, `process-${process.pid}`);
}

/** Outputs are copies, so that a user who edits one cannot change what is stored. */
function copyOut(store: FolderStore, files: Artifact[], folder: string): void {
  for (const { name, digest } of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    copyFileSync(store.blobPath(digest), join(folder, name), constants.COPYFILE_FICLONE);
  }
}

/** Removes what the last run into this folder wrote and this one did not, unless the user has changed it since. */
function removeOutdated(store: FolderStore, published: Published, destinations: Destinations): void {
  const { command, files } = published;
  const last = store.read<Published>('published.json');
  const names = new Set(files.map(({ name }) => name));
  const outdated =
    last?.command === command && !destinations.named.length ? last.files.filter(({ name }) => !names.has(name)) : [];
  for (const { name, digest } of outdated) {
    const path = destinationOf(name, destinations) ?? '';
    try {
      if (store.digestOf(path).digest === digest) rmSync(path);
      rmdirSync(dirname(path));
    } catch {
      // The file is gone already, or its folder holds others.
    }
  }
  store.write('published.json', published);
}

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
  const workFolder = store ? claimWorkFolder(store) : stagingFolder(destinations);
  const pool = new ThreadPool(workerScript);
  try {
    const runner = new EmbeddedRunner(pool, {
      threads,
      workFolder,
      store: store && { root: store.root, shared: false },
    });
    const { outputs, inputFiles, taskId } = await runner.runAlone({ command: method.command, request }, watcher);
    const staged = join(workFolder, 'outputs');
    if (store) copyOut(store, outputs.files, staged);
    publish(
      staged,
      outputs.files.map(({ name }) => name),
      destinations,
      inputFiles,
    );
    if (store) removeOutdated(store, { command: method.command, taskId, files: outputs.files }, destinations);
    return outputs;
  } finally {
    await pool.close();
    rmSync(workFolder, { recursive: true, force: true });
    // A run that finished no task has nothing to resume from.
    if (madeFolder && !store?.list('results').length) removeEmptyStore(storeRoot, madeFolder);
  }
}
