import { statSync } from 'node:fs';

/** A pipe counts as one. */
export function isFile(path: string): boolean {
  try {
    return !statSync(path).isDirectory();
  } catch {
    return false;
  }
}
