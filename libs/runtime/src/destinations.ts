import * as fs from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import type { FieldShape } from '@locusmesh/contracts';
import { Code, LocusmeshError, badFile } from '@locusmesh/errors';

/** Where a command's outputs go. An output that has no place here is not written. */
export interface Destinations {
  folder?: string;
  named: { path: string; destination: NonNullable<FieldShape['destination']> }[];
}

export function destinationOf(name: string, { folder, named }: Destinations): string | undefined {
  const place = named.find(({ destination: { file, prefix } }) => (prefix ? name.startsWith(file) : name === file));
  if (place) return place.path + name.slice(place.destination.file.length);
  if (folder === undefined) return undefined;
  const path = resolve(folder, name);
  // Names come from a server too, which must not choose where we write.
  if (path.startsWith(join(resolve(folder), sep))) return join(folder, name);
  throw new LocusmeshError(Code.Internal, 'BAD_OUTPUT_NAME', {
    message: `The output ${name} leads outside ${folder}.`,
  });
}

/** The folder that the outputs mostly go to. */
export function mainFolder({ folder, named }: Destinations): string {
  return folder ?? dirname(named[0].path);
}

/** A new hidden folder on the destination's file system. The destination itself is not made until all is done. */
export function stagingFolder(destinations: Destinations): string {
  let folder = resolve(mainFolder(destinations));
  while (!fs.existsSync(folder)) folder = dirname(folder);
  if (!fs.statSync(folder).isDirectory())
    throw badFile('NOT_A_FOLDER', { path: folder }, 'this is a file, not a folder.');
  try {
    return fs.mkdtempSync(join(folder, '.locusmesh-partial-'));
  } catch (error) {
    throw Object.assign(error as Error, { path: folder });
  }
}

function move(from: string, to: string): void {
  fs.mkdirSync(dirname(to), { recursive: true });
  try {
    fs.renameSync(from, to);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EXDEV') throw error;
    const partial = `${to}.partial`;
    fs.copyFileSync(from, partial);
    fs.renameSync(partial, to);
  }
}

/** Moves finished outputs from `staged` to their destinations, or none of them if one would replace an input. */
export function publish(staged: string, names: string[], destinations: Destinations, inputFiles: string[]): void {
  const inputs = new Set(
    inputFiles
      .filter((path) => fs.statSync(path, { throwIfNoEntry: false })?.isFile())
      .map((path) => fs.realpathSync(path)),
  );
  const moves = names.flatMap((name) => {
    const path = destinationOf(name, destinations);
    return path === undefined ? [] : { from: join(staged, name), path };
  });
  for (const { path } of moves) {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    if (!existing) continue;
    if (!existing.isFile()) throw badFile('NOT_A_FILE', { path }, 'an output goes here, but this is no ordinary file.');
    if (inputs.has(fs.realpathSync(path))) {
      throw badFile('OUTPUT_IS_INPUT', { path }, 'an output would replace this input; send the outputs elsewhere.');
    }
  }
  for (const { from, path } of moves) move(from, path);
}
