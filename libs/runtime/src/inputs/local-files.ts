import { mkdirSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { LocusmeshError, toLocusmeshError } from '@locusmesh/errors';
import type { FolderStore } from '../store/folder-store';
import type { Artifact, PinnedInput } from '../task';
import { besideInput, locateWritten } from './written-paths';

interface Mount {
  root: string;
  local: string;
  name: string;
}

/**
 * Gives a handler local paths for its inputs. On a laptop they are the user's own files. On a server each input is
 * laid out again, as links into the store, under a root of its own that no path in it can leave.
 */
export class LocalFiles {
  private readonly mounts: Mount[] = [];
  private readonly opened = new Map<string, PinnedInput | undefined>();
  private readonly described = new Map<string, Artifact>();

  constructor(
    private readonly folder: string,
    /** The store that holds the inputs, where they are not the user's own files. */
    private readonly store?: FolderStore,
  ) {}

  open(input: string | PinnedInput): string {
    const local = typeof input === 'string' ? input : this.store ? this.mount(input, this.store) : input.name;
    this.opened.set(local, typeof input === 'string' ? undefined : input);
    if (typeof input !== 'string') for (const file of input.files) this.described.set(file.name, file);
    return local;
  }

  pinnedAt(local: string): PinnedInput | undefined {
    return this.opened.get(local);
  }

  /** The digest that one of the user's own files was pinned with. */
  describedAt(path: string): Artifact | undefined {
    return this.described.get(path);
  }

  linked(input: string, written: string): string {
    if (!this.store) return besideInput(input, written);
    const root = this.rootOf(input) ?? this.folder;
    return locateWritten(written, (path) => {
      const origin = isAbsolute(path) ? path : join(dirname(input.slice(root.length)), path);
      return join(root, resolve(sep, origin));
    });
  }

  /** Puts the user's names for files back into a message. */
  restoreNames(text: string): string {
    return this.mounts.reduce(
      (restored, { root, local, name }) => restored.replaceAll(local, () => name).replaceAll(root, ''),
      text,
    );
  }

  /**
   * Calls inputs by their file names alone, unless two share one. A warning is part of a stored result, which must not
   * depend on where the inputs lay, nor tell the next user of it.
   */
  shortenNames(text: string): string {
    const paths = [...this.opened.keys()].sort((a, b) => b.length - a.length);
    const isUnique = (path: string): boolean =>
      paths.filter((other) => basename(other) === basename(path)).length === 1;
    const shortened = paths
      .filter(isUnique)
      .reduce((short, path) => short.replaceAll(path, () => basename(path) + (path.endsWith(sep) ? sep : '')), text);
    return this.restoreNames(shortened);
  }

  /** Runs work whose errors then call files by the user's names. */
  async naming<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (thrown) {
      const { code, reason, message, metadata } = toLocusmeshError(thrown);
      for (const key of Object.keys(metadata)) metadata[key] = this.restoreNames(metadata[key]);
      throw new LocusmeshError(code, reason, { message: this.restoreNames(message), metadata });
    }
  }

  /** An input that was pinned at its local paths, at the paths that the user knows. */
  asGiven({ name, entry, files }: PinnedInput): PinnedInput {
    const origin = (path: string): string => path.slice(this.rootOf(path)?.length ?? 0);
    return {
      name: this.restoreNames(name),
      entry: origin(entry),
      files: files.map((file) => ({ ...file, name: origin(file.name) })),
    };
  }

  private rootOf(path: string): string | undefined {
    return this.mounts.find(({ root }) => path.startsWith(root + sep))?.root;
  }

  private mount({ name, entry, files }: PinnedInput, store: FolderStore): string {
    const root = join(this.folder, `${this.mounts.length}.input`);
    const local = join(root, resolve(sep, entry), entry.endsWith(sep) ? sep : '');
    store.linkAll(new Map(files.map((file) => [join(root, resolve(sep, file.name)), file])));
    if (!files.length) mkdirSync(local, { recursive: true });
    this.mounts.push({ root, local, name });
    return local;
  }
}
