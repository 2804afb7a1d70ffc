import { createHash, randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { Code, LocusmeshError, badInput, quote } from '@locusmesh/errors';
import type { Artifact, TaskResult } from '../task';
import { parseJson, stringifyJson } from './json';

const FORMAT_VERSION = 1;
const HASH_BUFFER_BYTES = 1 << 20;

export function hashFile(path: string): string {
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafe(HASH_BUFFER_BYTES);
  const file = fs.openSync(path, 'r');
  try {
    for (let count; (count = fs.readSync(file, buffer)) > 0;) hash.update(buffer.subarray(0, count));
  } finally {
    fs.closeSync(file);
  }
  return hash.digest('hex');
}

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

/** A digest of a file's size and times, which changes whenever its content does, and costs no reading. */
export function stampOf(path: string): Pick<Artifact, 'digest' | 'size'> {
  const { size, mtimeMs, ctimeMs, ino } = fs.statSync(path);
  return { digest: createHash('sha256').update([size, mtimeMs, ctimeMs, ino].join()).digest('hex'), size };
}

/**
 * Artifacts by their content, and results by their task's identity, in a folder that many processes may share.
 * Everything is written under `tmp` and renamed into place, so nothing is ever seen half-written.
 */
export class FolderStore {
  readonly root: string;

  /** With `durable`, each file is on disk before its write returns. A laptop can simply run the task again. */
  constructor(
    root: string,
    readonly durable = false,
  ) {
    this.root = resolve(root);
    fs.mkdirSync(join(this.root, 'tmp'), { recursive: true });
    const stored = this.read<{ version: number }>('format.json');
    if (!stored) this.write('format.json', { version: FORMAT_VERSION });
    else if (stored.version > FORMAT_VERSION) {
      throw new LocusmeshError(Code.FailedPrecondition, 'STORE_TOO_NEW', {
        message: `${root} was written by a newer locusmesh (store format ${stored.version}); upgrade to open it.`,
        metadata: { path: root, version: stored.version },
      });
    }
  }

  /** A path that nothing has used, on the store's own file system. */
  temporaryPath(): string {
    return join(this.root, 'tmp', randomUUID());
  }

  blobPath(digest: string): string {
    if (!/^[0-9a-f]{64}$/.test(digest)) throw badInput('BAD_DIGEST', `${quote(digest)} is not a SHA-256 digest.`);
    return join(this.root, 'blobs', digest.slice(0, 2), digest);
  }

  has({ digest, size }: Pick<Artifact, 'digest' | 'size'>): boolean {
    return fs.statSync(this.blobPath(digest), { throwIfNoEntry: false })?.size === size;
  }

  /** A blob's size, or undefined if it is not there. It then counts as recently used, which spares it from `gc`. */
  refresh(digest: string): number | undefined {
    const path = this.blobPath(digest);
    return touch(path) ? fs.statSync(path).size : undefined;
  }

  /** Stores bytes that are in memory. */
  put(content: Uint8Array): string {
    const digest = createHash('sha256').update(content).digest('hex');
    if (this.refresh(digest) !== content.length) this.writeAt(this.blobPath(digest), content, this.durable);
    return digest;
  }

  /** Moves a file of the store's own file system in. */
  moveIn(path: string, digest = hashFile(path)): string {
    if (this.refresh(digest) !== fs.statSync(path).size) this.place(path, this.blobPath(digest), this.durable);
    return digest;
  }

  /** Makes an artifact readable at `path`, where its name and its neighbours are what a reader expects. */
  link(artifact: Artifact, path: string): void {
    fs.mkdirSync(dirname(path), { recursive: true });
    if (!fs.existsSync(path)) fs.symlinkSync(this.blobPath(artifact.digest), path);
  }

  /** A file's hash, remembered with its size and times so that an unchanged file is read once. */
  digestOf(path: string): Pick<Artifact, 'digest' | 'size'> {
    const real = fs.realpathSync.native(path);
    const { size, mtimeMs, ctimeMs } = fs.statSync(real);
    const name = basename(real);
    if (this.isBlob(name, real)) return { digest: name, size };
    if (size < HASH_BUFFER_BYTES) return { digest: hashFile(real), size };
    const key = `hashes/${createHash('sha256').update(real).digest('hex')}.json`;
    const state = [size, mtimeMs, ctimeMs].join();
    const remembered = this.read<{ state: string; digest: string }>(key);
    if (remembered?.state === state) return { digest: remembered.digest, size };
    const digest = hashFile(real);
    this.write(key, { state, digest });
    return { digest, size };
  }

  /** A stored result, unless one of its files has been lost. */
  getResult(taskId: string): TaskResult | undefined {
    const result = this.read<TaskResult>(`results/${taskId}.json`);
    const isWhole = result?.outputs.files.every((file) => this.has(file));
    return isWhole && touch(join(this.root, `results/${taskId}.json`)) ? result : undefined;
  }

  putResult(taskId: string, result: TaskResult): void {
    this.write(`results/${taskId}.json`, result);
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

  /** A record that a power failure may lose without harm need not be `durable`. */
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
