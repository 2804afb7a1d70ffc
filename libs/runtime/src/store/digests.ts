import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import type { Artifact } from '../task';

export const HASH_BUFFER_BYTES = 1 << 20;

export const sha256 = (content: string | Uint8Array): string => createHash('sha256').update(content).digest('hex');

export function hashFile(path: string): string {
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafe(HASH_BUFFER_BYTES);
  const file = openSync(path, 'r');
  try {
    for (let count; (count = readSync(file, buffer)) > 0;) hash.update(buffer.subarray(0, count));
  } finally {
    closeSync(file);
  }
  return hash.digest('hex');
}

/** A digest of a file's size and times, which changes whenever its content does, and costs no reading. */
export function stampOf(path: string): Pick<Artifact, 'digest' | 'size'> {
  const { size, mtimeMs, ctimeMs, ino } = statSync(path);
  return { digest: sha256([size, mtimeMs, ctimeMs, ino].join()), size };
}
