import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { Code, LocusmeshError, badFile } from '@locusmesh/errors';
import type { Handler } from '../handler';
import { inputsOf, mapInputs, methodOf } from '../requests/shapes';
import type { FolderStore } from '../store/folder-store';
import type { Command, PinnedInput, Task } from '../task';
import { expandInput } from './expand';
import { LocalFiles } from './local-files';
import { copyIntoStore, pinAsGiven } from './pin-in-store';
import { besideInput } from './written-paths';

export function pathNotAllowed(path: string): LocusmeshError {
  return new LocusmeshError(Code.PermissionDenied, 'PATH_NOT_ALLOWED', {
    message: `${path} is not under a data root of this server; upload the file, or start the server with --data-root.`,
    metadata: { path },
  });
}

/** The answer is the same whether or not a path outside the roots exists, so a client learns nothing from it. */
function confine(path: string, roots: string[]): string {
  let existing = resolve(path);
  while (!existsSync(existing)) existing = dirname(existing);
  const real = join(realpathSync.native(existing), sep);
  if (!roots.some((root) => real.startsWith(join(realpathSync.native(root), sep))))
    throw pathNotAllowed(path.normalize());
  return path;
}

/**
 * Pins the files on this server that a request names, itself or inside one of its inputs, and copies them into the
 * store. Each must lie under a data root once links are resolved. A relative path starts at the first root.
 */
export async function pinServerPaths(
  task: Task,
  { handler, store, roots, folder }: { handler: Handler<Command>; store: FolderStore; roots: string[]; folder: string },
): Promise<Task> {
  const shape = methodOf(task.command).request;
  const hasPaths = inputsOf<string | PinnedInput>(shape, task.request).some(({ input }) => typeof input === 'string');
  if (!hasPaths && !handler.linkedFiles) return task;
  const files = new LocalFiles(folder, store);
  const isUploaded = (path: string): boolean => path.startsWith(folder + sep);
  // Opening a pipe would hold this thread until someone writes to it.
  const readable = (path: string): string => {
    if (statSync(confine(path, roots)).isFile()) return path;
    throw badFile('NOT_A_FILE', { path }, 'this is no ordinary file.');
  };
  const request = mapInputs<string | PinnedInput>(shape, task.request, (input, field) => {
    if (typeof input !== 'string') return files.open(input);
    const path = confine(resolve(roots[0], input) + (input.endsWith(sep) ? sep : ''), roots);
    // Before the handler reads it for the files that it names.
    for (const file of expandInput(path, field)) readable(file);
    return path;
  });
  const linked = (input: string, path: string): string => {
    if (!isUploaded(input)) return confine(besideInput(input, path), roots);
    const uploaded = files.linked(input, path);
    const isAmongUploads = files
      .pinnedAt(input)
      ?.files.some(({ name }) => name.startsWith(resolve(path).split('@')[0]));
    return isAbsolute(path) && !isAmongUploads ? confine(resolve(path), roots) : uploaded;
  };
  const copy = copyIntoStore(store);
  const describe = (path: string): ReturnType<typeof copy> => copy(isUploaded(path) ? path : readable(path));
  return files.naming(() => pinAsGiven({ command: task.command, request }, files, { handler, linked, describe }));
}
