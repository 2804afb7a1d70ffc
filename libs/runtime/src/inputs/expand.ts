import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { FieldShape } from '@locusmesh/contracts';
import { badFile } from '@locusmesh/errors';

const CHROMOSOMES = [...Array.from({ length: 26 }, (_, i) => `${i + 1}`), 'X', 'Y', 'XY', 'M', 'MT'];
const DEEPEST_FOLDER = 8;

function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return undefined;
  }
}

/** Hidden entries are left out: they are editors' and our own bookkeeping, never data. */
function filesUnder(folder: string, depth = 0): string[] {
  const entries = readdirSync(folder).filter((name) => !name.startsWith('.'));
  return entries.flatMap((name) => {
    const path = join(folder, name);
    const kind = kindOf(path);
    if (kind === 'folder') return depth < DEEPEST_FOLDER ? filesUnder(path, depth + 1) : [];
    return kind ? [path] : [];
  });
}

function withSuffixes(prefix: string, suffixes: string[]): string[] {
  if (!suffixes.includes('*')) return [prefix, ...suffixes.map((suffix) => prefix + suffix)];
  const [folder, start] = /[\\/]$/.test(prefix) ? [prefix, ''] : [dirname(prefix), basename(prefix)];
  if (kindOf(folder) !== 'folder') return [];
  return readdirSync(folder).flatMap((name) => (name.startsWith(start) ? [join(folder, name)] : []));
}

/** The files that an input stands for, by absolute path and in order. An input that stands for none is refused. */
export function expandInput(path: string, { suffixes, folder }: Pick<FieldShape, 'suffixes' | 'folder'>): string[] {
  const kind = kindOf(path);
  const sorted = (files: string[]): string[] => [...new Set(files.map((file) => resolve(file)))].sort();
  if (folder && kind === 'folder') return sorted(filesUnder(path));
  if (!suffixes) {
    if (!kind) throw badFile('FILE_NOT_FOUND', { path }, `there is no such ${folder ? 'folder' : 'file'}.`);
    if (kind === 'folder') throw badFile('NOT_A_FILE', { path }, 'this is a folder, not a file.');
    return [resolve(path)];
  }
  // People give a member of the fileset (panel.bed) as readily as its prefix.
  const ending = suffixes.find((suffix) => path.endsWith(suffix));
  const prefixes = ending ? [path, path.slice(0, -ending.length)] : [path];
  const candidates = prefixes
    .flatMap((prefix) => [
      prefix,
      ...(prefix.includes('@') ? CHROMOSOMES.map((name) => withChromosome(prefix, name)) : []),
    ])
    .flatMap((prefix) => withSuffixes(prefix, suffixes));
  const files = sorted(candidates.filter((file) => kindOf(file) === 'file'));
  if (files.length) return files;
  const endings = suffixes.includes('*') ? 'any ending' : suffixes.join(', ');
  throw badFile('FILE_NOT_FOUND', { path }, `there is no such file, nor one that adds ${endings} to this name.`);
}

/** Only the last `@` counts, since a home folder may hold one too. */
function withChromosome(prefix: string, chromosome: string): string {
  const at = prefix.lastIndexOf('@');
  return prefix.slice(0, at) + chromosome + prefix.slice(at + 1);
}
