// Keeps an output folder in step with the stored result of the last run into it.
import { constants, existsSync, mkdirSync, readdirSync, rmSync, rmdirSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import {
  type Artifact,
  type Destinations,
  type FolderStore,
  destinationOf,
  publish,
  stampOf,
} from '@locusmesh/runtime';

const KEY = 'published.json';

interface Published {
  command: string;
  taskId?: string;
  /** A stamp tells whether anyone has touched the file since. */
  files: (Artifact & { stamp?: string })[];
}

export interface StoredOutputs extends Omit<Published, 'files'> {
  files: Artifact[];
  inputFiles: string[];
}

/** Puts the outputs in place, except those that already are, and removes those that the last run wrote and this one did not. */
export async function publishStored(
  store: FolderStore,
  staged: string,
  { command, taskId, files, inputFiles }: StoredOutputs,
  destinations: Destinations,
): Promise<void> {
  const stampAt = (name: string): string | undefined => {
    const path = destinationOf(name, destinations);
    return path !== undefined && existsSync(path) ? stampOf(path).digest : undefined;
  };
  const last = store.read<Published>(KEY);
  const untouched =
    last?.command === command ? last.files.filter(({ name, stamp }) => stamp && stamp === stampAt(name)) : [];
  const inPlace = new Map(untouched.map(({ name, digest }) => [name, digest]));

  const changed = files.filter(({ name, digest }) => inPlace.get(name) !== digest && destinationOf(name, destinations));
  // Outputs are copies, so that a user who edits one cannot change what is stored.
  const copies = changed.map(({ name, digest }) => {
    mkdirSync(dirname(join(staged, name)), { recursive: true });
    return copyFile(store.blobPath(digest), join(staged, name), constants.COPYFILE_FICLONE);
  });
  // They run side by side, and all must have ended before a failure clears the folder.
  await Promise.allSettled(copies);
  await Promise.all(copies);
  publish(
    staged,
    changed.map(({ name }) => name),
    destinations,
    inputFiles,
  );

  for (const { name } of files) inPlace.delete(name);
  for (const name of inPlace.keys()) {
    const path = destinationOf(name, destinations) as string;
    if (inputFiles.includes(resolve(path))) continue;
    rmSync(path);
    if (name.includes('/') && !readdirSync(dirname(path)).length) rmdirSync(dirname(path));
  }
  store.write(KEY, { command, taskId, files: files.map((file) => ({ ...file, stamp: stampAt(file.name) })) });
}
