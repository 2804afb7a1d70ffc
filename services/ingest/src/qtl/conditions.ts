import { parse, resolve } from 'node:path';
import { badFile, quote } from '@locusmesh/errors';
import { forEachLine, isFile, readWordsByLine, requireLegible, unquoted } from '@locusmesh/formats';
import type { Context } from '@locusmesh/runtime';

export interface Condition {
  path: string;
  /** The file's name without its last extension, which names its outputs. */
  stem: string;
  name: string;
}

export const inByteOrder = (a: string, b: string): number => Buffer.compare(Buffer.from(a), Buffer.from(b));
export const stemOf = (path: string): string => parse(path).name;

/** The distinct first words of a list's lines. */
export async function readFirstWords(path: string): Promise<string[]> {
  const words = (await readWordsByLine(path)).map(([first]) => first).filter((word) => !word.startsWith('#'));
  if (!words.length) throw badFile('EMPTY_FILE', { path }, 'the list is empty.');
  return [...new Set(words)];
}

/**
 * A listed file is sought beside the list, and then from the working folder. It is the whole line, or failing that the
 * line's first word. `locate` turns a link into a local path.
 */
export async function readLinks(list: string, locate: (link: string) => string): Promise<string[]> {
  const links = new Set<string>();
  await forEachLine(list, (text, line) => {
    if (text.startsWith('#')) return;
    const place = { path: list, line };
    const names = [text, ...[/[\t,;]/, /\s/].map((separator) => text.split(separator, 1)[0])].map(unquoted);
    const link = names.flatMap((name) => [name, resolve(name)]).find((candidate) => isFile(locate(candidate)));
    if (link === undefined)
      throw badFile('FILE_NOT_FOUND', place, `it lists ${requireLegible(names[0], place)}, but there is no such file.`);
    links.add(link);
  });
  if (!links.size) throw badFile('EMPTY_FILE', { path: list }, 'the list is empty.');
  return [...links];
}

/** In byte order of their names. */
export function nameConditions(list: string, paths: string[], suffix = ''): Condition[] {
  const conditions = [...new Set(paths)].map((path) => {
    const stem = stemOf(path);
    return {
      path,
      stem,
      name: stem.endsWith(suffix) && stem !== suffix ? stem.slice(0, stem.length - suffix.length) : stem,
    };
  });
  conditions.sort((a, b) => inByteOrder(a.name, b.name));
  for (const [i, { name, stem }] of conditions.entries()) {
    if (name === conditions[i + 1]?.name || stem === stemOf(list) || stem === `${stemOf(list)}.portable`) {
      throw badFile(
        'DUPLICATE_ID',
        { path: list },
        `two files would both have outputs named ${quote(name)}; rename one.`,
      );
    }
  }
  return conditions;
}

export function warnOfUnusedSuffix(conditions: Condition[], suffix: string | undefined, context: Context): void {
  if (!suffix || conditions.some(({ name, stem }) => name !== stem)) return;
  context.warn(
    `--common-suffix ${quote(suffix)} ends no condition's name. A name, such as ${quote(conditions[0].name)}, has already lost its file's last extension.`,
  );
}
