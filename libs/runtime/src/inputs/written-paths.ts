// Paths that one input gives for others, perhaps written on another system.
import { readdirSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';

/** Whether a file, or a fileset with this prefix, is there. */
function beginsSomeName(path: string): boolean {
  const [start] = basename(path).split('@');
  try {
    return readdirSync(dirname(path)).some((name) => name.startsWith(start));
  } catch {
    return false;
  }
}

/** A backslash is Windows' slash. An accent may be one character or, as macOS stores it, two: the disk decides. */
export function locateWritten(written: string, locate: (path: string) => string): string {
  const path = written.replaceAll('\\', '/');
  const spellings = [...new Set([path, path.normalize('NFC'), path.normalize('NFD')])].map(locate);
  return spellings.length === 1 ? spellings[0] : (spellings.find(beginsSomeName) ?? spellings[0]);
}

export function besideInput(input: string, written: string): string {
  return locateWritten(written, (path) => resolve(dirname(input), path));
}
