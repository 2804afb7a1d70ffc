import { dirname, relative, resolve, sep } from 'node:path';
import type { Handler } from '../handler';
import { mapInputs, methodOf } from '../requests/shapes';
import type { Artifact, Command, PinnedInput, Task } from '../task';
import { expandInput } from './expand';
import { besideInput } from './written-paths';

export interface Pinning {
  handler: Handler<Command>;
  /** Hashes a file, and may refuse it or copy it to where workers can read it. */
  describe: (path: string) => Pick<Artifact, 'digest' | 'size'>;
  /** Stands in for `describe` on linked files that are seldom read. */
  stamp?: Pinning['describe'];
  /** Where a path that `input` names lies. */
  linked?: (input: string, path: string) => string;
}

/** Fixes the contents of a task's inputs, which are local paths, and of the files that they name. */
export async function pinTask(task: Task, pinning: Pinning): Promise<Task> {
  const { handler, describe, stamp = describe, linked = besideInput } = pinning;
  const links = (await handler.linkedFiles?.(task.request)) ?? {};
  const request = mapInputs<string>(methodOf(task.command).request, task.request, (input, field): PinnedInput => {
    const ways = new Map(expandInput(input, field).map((name) => [name, describe]));
    for (const { path, suffixes, seldomRead } of Object.hasOwn(links, input) ? links[input] : []) {
      for (const name of expandInput(linked(input, path), { suffixes }))
        if (!seldomRead || !ways.has(name)) ways.set(name, seldomRead ? stamp : describe);
    }
    const files = [...ways].sort(([a], [b]) => (a < b ? -1 : 1)).map(([name, way]) => ({ name, ...way(name) }));
    // A prefix may be a folder with its slash.
    return { name: input, entry: resolve(input) + (field.suffixes && input.endsWith(sep) ? sep : ''), files };
  });
  return { command: task.command, request };
}

/** An input's files, named so that moving them all together changes nothing. */
export function relativeFiles({ entry, files }: PinnedInput): Artifact[] {
  return files.map(({ name, digest, size }) => ({ name: relative(dirname(entry), name), digest, size }));
}
