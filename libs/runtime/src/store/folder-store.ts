import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Artifact, TaskResult } from '../task';
import { HASH_BUFFER_BYTES, hashFile, sha256 } from './digests';
import { parseJson, stringifyJson } from './json';
import { type Entry, FORMAT, type Loan, type Store, blobKey, checkFormat, resultKey } from './store';

const CHUNK_BYTES = 1 << 20;

/** Whether the file exists. */
function touch(path: string): boolean {
  try {
    fs.utimesSync(path, new Date(), new Date());
    return true;
  } catch {
    // Another user's file can be read, though not touched.
    return fs.existsSync(path);
  }
}

export function linkAt(path: string, target: string): void {
  fs.mkdirSync(dirname(path), { recursive: true });
  if (!fs.existsSync(path)) fs.symlinkSync(target, path);
}

/**
 * Artifacts by their content, and results by their task's identity, in a folder that many processes may share.
 * Everything is written under `tmp` and renamed into place, so nothing is ever seen half-written.
 */
export class FolderStore implements Store {
  readonly root: string;

  /** With `durable`, each file is on disk before its write returns. A laptop can simply run the task again. */
  constructor(
    root: string,
    readonly durable = false,
  ) {
    this.root = resolve(root);
    fs.mkdirSync(join(this.root, 'tmp'), { recursive: true });
    const format = this.read<{ version: number }>(FORMAT.key);
    if (format) checkFormat(root, format);
    else this.write(FORMAT.key, { version: FORMAT.version });
  }

  get location(): string {
    return this.root;
  }

  lend(): Loan {
    return { access: { root: this.root, shared: true }, settle: () => undefined, end: () => undefined };
  }

  /** A path that nothing has used, on the store's own file system. */
  temporaryPath(): string {
    return join(this.root, 'tmp', randomUUID());
  }

  blobPath(digest: string): string {
    return join(this.root, blobKey(digest));
  }

  has({ digest, size }: Pick<Artifact, 'digest' | 'size'>): boolean {
    return fs.statSync(this.blobPath(digest), { throwIfNoEntry: false })?.size === size;
  }

  refresh(digest: string): number | undefined {
    const path = this.blobPath(digest);
    return touch(path) ? fs.statSync(path).size : undefined;
  }

  put(content: Uint8Array): string {
    const digest = sha256(content);
    if (this.refresh(digest) !== content.length) this.writeAt(this.blobPath(digest), content, this.durable);
    return digest;
  }

  /** Moves a file of the store's own file system in. */
  moveIn(path: string, digest = hashFile(path)): string {
    if (this.refresh(digest) !== fs.statSync(path).size) this.place(path, this.blobPath(digest), this.durable);
    return digest;
  }

  chunksOf({ digest }: Pick<Artifact, 'digest'>, start: number): AsyncIterable<Uint8Array> {
    return fs.createReadStream(this.blobPath(digest), { start, highWaterMark: CHUNK_BYTES });
  }

  /** Makes each artifact readable at its path, where its name and its neighbours are what a reader expects. */
  linkAll(links: Map<string, Artifact>): void {
    for (const [path, { digest }] of links) linkAt(path, this.blobPath(digest));
  }

  /** A file's hash, remembered with its size and times so that an unchanged file is read once. */
  digestOf(path: string): Pick<Artifact, 'digest' | 'size'> {
    const real = fs.realpathSync.native(path);
    const { size, mtimeMs, ctimeMs } = fs.statSync(real);
    const name = basename(real);
    if (this.isBlob(name, real)) return { digest: name, size };
    if (size < HASH_BUFFER_BYTES) return { digest: hashFile(real), size };
    const key = `hashes/${sha256(real)}.json`;
    const state = [size, mtimeMs, ctimeMs].join();
    const remembered = this.read<{ state: string; digest: string }>(key);
    if (remembered?.state === state) return { digest: remembered.digest, size };
    const digest = hashFile(real);
    this.write(key, { state, digest });
    return { digest, size };
  }

  getResult(taskId: string): TaskResult | undefined {
    const result = this.read<TaskResult>(resultKey(taskId));
    const isWhole = result?.outputs.files.every((file) => this.has(file));
    return isWhole && touch(join(this.root, resultKey(taskId))) ? result : undefined;
  }

  putResult(taskId: string, result: TaskResult): void {
    this.write(resultKey(taskId), result);
  }

  /** A record that is absent, or was cut short by a power failure, reads as undefined. */
  read<Data>(key: string): Data | undefined {
    try {
      return parseJson<Data>(fs.readFileSync(join(this.root, key), 'utf8'));
    } catch (error) {
      const { code, name } = error as NodeJS.ErrnoException;
      if (code === 'ENOENT' || name === 'SyntaxError') return undefined;
      throw error;
    }
  }

  write(key: string, data: unknown, durable = this.durable): void {
    this.writeAt(join(this.root, key), stringifyJson(data), durable);
  }

  remove(key: string): void {
    fs.rmSync(join(this.root, key), { force: true, recursive: true });
  }

  /** The keys of what lies directly in a folder of the store. */
  list(folder: string): string[] {
    const path = join(this.root, folder);
    return fs.existsSync(path) ? fs.readdirSync(path).map((name) => `${folder}/${name}`) : [];
  }

  entries(folder: string): Entry[] {
    const keys = folder === 'blobs' ? this.list(folder).flatMap((inner) => this.list(inner)) : this.list(folder);
    return keys.flatMap((key) => this.entryAt(key) ?? []);
  }

  usedAt(key: string): number | undefined {
    return this.entryAt(key)?.usedAt;
  }

  private entryAt(key: string): Entry | undefined {
    const stats = fs.lstatSync(join(this.root, key), { throwIfNoEntry: false });
    return stats && { key, size: stats.size, usedAt: stats.mtimeMs };
  }

  private writeAt(path: string, content: string | Uint8Array, durable: boolean): void {
    const temporary = this.temporaryPath();
    try {
      fs.writeFileSync(temporary, content);
      this.place(temporary, path, durable);
    } catch (error) {
      fs.rmSync(temporary, { force: true });
      throw error;
    }
  }

  private isBlob(name: string, realPath: string): boolean {
    return realPath === join(fs.realpathSync.native(this.root), 'blobs', name.slice(0, 2), name);
  }

  private place(from: string, to: string, durable: boolean): void {
    if (durable) {
      const file = fs.openSync(from, 'r');
      try {
        fs.fdatasyncSync(file);
      } finally {
        fs.closeSync(file);
      }
    }
    fs.mkdirSync(dirname(to), { recursive: true });
    fs.renameSync(from, to);
  }
}
