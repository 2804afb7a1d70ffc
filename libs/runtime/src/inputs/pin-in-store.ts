import { constants, copyFileSync, rmSync } from 'node:fs';
import { mapInputs, methodOf } from '../requests/shapes';
import type { FolderStore } from '../store/folder-store';
import type { PinnedInput, Task } from '../task';
import type { LocalFiles } from './local-files';
import { type Pinning, pinTask } from './pin';

/** Hashes a file, and copies it into a store that lacks it. */
export function copyIntoStore(store: FolderStore): Pinning['describe'] {
  return (path) => {
    const file = store.digestOf(path);
    if (store.refresh(file.digest) === file.size) return file;
    const copy = store.temporaryPath();
    try {
      copyFileSync(path, copy, constants.COPYFILE_FICLONE);
      // Hashed again, in case the file has changed meanwhile.
      return { ...file, digest: store.moveIn(copy) };
    } finally {
      rmSync(copy, { force: true });
    }
  };
}

/** Pins a task whose inputs are paths among `files`. It will see them as the user laid them out, under the user's names. */
export async function pinAsGiven(task: Task, files: LocalFiles, pinning: Pinning): Promise<Task> {
  const { command, request } = await pinTask(task, pinning);
  return {
    command,
    request: mapInputs<PinnedInput>(methodOf(command).request, request, (input) => files.asGiven(input)),
  };
}
