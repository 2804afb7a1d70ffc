import { dirname, relative, resolve, sep } from 'node:path';
import type { FieldShape } from '@locusmesh/contracts';
import type { Handler } from '../handler';
import { mapInputs, methodOf } from '../requests/shapes';
import type { Artifact, Command, PinnedInput, Task } from '../task';
import { expandInput } from './expand';

export interface Pinning {
  handler: Handler<Command>;
  /** Hashes a file, and may refuse it or copy it to where workers can read it. */
  describe: (path: string) => Pick<Artifact, 'digest' | 'size'>;
  /** Where a path that `input` names lies. */
  linked?: (input: string, path: string) => string;
}

export const besideInput = (input: string, path: string): string => resolve(dirname(input), path);

/** Lists the files behind each input of a task whose inputs are local paths, those that they name included. */
export async function inputLister(
  { request }: Task,
  { handler, linked = besideInput }: Omit<Pinning, 'describe'>,
): Promise<(input: string, field: FieldShape) => string[]> {
  const links = (await handler.linkedFiles?.(request)) ?? {};
  return (input, field) => {
    const named = Object.hasOwn(links, input) ? links[input] : [];
    const further = named.flatMap(({ path, suffixes }) => expandInput(linked(input, path), { suffixes }));
    return [...new Set([...expandInput(input, field), ...further])].sort();
  };
}

/** Fixes the contents of a task's inputs, which are local paths. */
export async function pinTask(task: Task, pinning: Pinning): Promise<Task> {
  const filesOf = await inputLister(task, pinning);
  const request = mapInputs<string>(methodOf(task.command).request, task.request, (input, field): PinnedInput => {
    const files = filesOf(input, field).map((name) => ({ name, ...pinning.describe(name) }));
    // A prefix may be a folder with its slash.
    return { name: input, entry: resolve(input) + (field.suffixes && input.endsWith(sep) ? sep : ''), files };
  });
  return { command: task.command, request };
}

/** An input's files, named so that moving them all together changes nothing. */
export function relativeFiles({ entry, files }: PinnedInput): Artifact[] {
  return files.map(({ name, digest, size }) => ({ name: relative(dirname(entry), name), digest, size }));
}
