import { basename } from 'node:path';
import { VERSION, methodShapes } from '@locusmesh/contracts';
import { relativeFiles } from '../inputs/pin';
import type { PinnedInput, Task } from '../task';
import { mapValues, methodOf } from './shapes';
import { sha256 } from '../store/digests';
import { stringifyJson } from '../store/json';

/** The hash of a task's method, version, request and inputs' contents. Where the inputs lie is no part of it. */
export function identityOf({ command, request }: Task): string {
  const method = methodOf(command);
  // A method that fans out gives another result when any method that it runs does.
  const versions = (method.fansOut ? methodShapes : [method]).map(({ version }) => version);
  const content = mapValues(method.request, request, (value, field) => {
    if (field.inert) return undefined;
    return field.type === 'input'
      ? [basename((value as PinnedInput).entry), relativeFiles(value as PinnedInput)]
      : value;
  });
  return sha256(stringifyJson([command, VERSION, versions, content]));
}
