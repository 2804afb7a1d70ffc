// MetaXcan's rules for choosing files from a folder.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { MetaxcanGwas } from '@locusmesh/contracts';
import { badFile, badInput, quote } from '@locusmesh/errors';

/** A user's regular expression. Python's named groups are understood. */
export function patternOf(flag: string, source: string, { fromStart = false } = {}): RegExp {
  try {
    const translated = source.replaceAll('(?P<', '(?<');
    return new RegExp(fromStart ? `^(?:${translated})` : translated);
  } catch {
    throw badInput('BAD_OPTION', `${flag} must be a regular expression, such as .*gz, which ${quote(source)} is not.`);
  }
}

/** The names of a folder's files, in order. */
export function filesIn(folder: string): string[] {
  const isFile = (name: string): boolean => !name.startsWith('.') && statSync(join(folder, name)).isFile();
  return readdirSync(folder).filter(isFile).sort();
}

export function gwasFiles({ gwasFile, gwasFolder, gwasFilePattern }: MetaxcanGwas): string[] {
  if (gwasFile !== undefined && gwasFolder === undefined) return [gwasFile];
  if (gwasFolder === undefined || gwasFile !== undefined)
    throw badInput('MISSING_OPTION', 'Give either --gwas_file or --gwas_folder.');
  const pattern = patternOf('--gwas_file_pattern', gwasFilePattern ?? '', { fromStart: true });
  const names = filesIn(gwasFolder);
  const chosen = names.filter((name) => pattern.test(name));
  if (chosen.length) return chosen.map((name) => join(gwasFolder, name));
  const cause = names.length
    ? `no file's name matches --gwas_file_pattern from its start; they look like ${quote(names[0])}.`
    : 'the folder holds no files.';
  throw badFile('FILE_NOT_FOUND', { path: gwasFolder }, cause);
}
