import { readdirSync } from 'node:fs';

/** File names in order, with chr2 before chr10. */
export function listInOrder(folder: string): string[] {
  const key = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(12, '0'));
  return readdirSync(folder)
    .filter((name) => !name.startsWith('.'))
    .sort((a, b) => (key(a) < key(b) ? -1 : 1));
}
