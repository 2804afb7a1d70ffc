import { randomUUID } from 'node:crypto';
import { rmSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { sha256 } from '../store/digests';
import { FolderStore } from '../store/folder-store';
import { parseJson, stringifyJson } from '../store/json';
import { claimProcessFolder } from '../store/process-folder';
import { type Entry, FORMAT, type Loan, type Store, blobKey, checkFormat, resultKey } from '../store/store';
import type { TaskResult } from '../task';
import type { Release } from '../threads/slots';
import { Bucket } from './bucket';
import { DiskCache } from './disk-cache';
import { Downloads, rangesOf, saveObject } from './downloads';
import { type Blob, answer } from './requests';

export interface S3Options {
  s3Endpoint?: string;
  cacheDir: string;
  cacheBytes: number;
}

/** An object's time cannot be set, so a use is marked by an empty object under `used/`, at most this often. */
const MARK_EVERY_MS = 60_000;
const REREAD_MS = [50, 200, 800, 0];

const markKey = (key: string): string => `used/${key}`;

/** A store in a bucket, laid out as one in a folder is. Tasks work in a local folder, which also caches their inputs. */
export class S3Store implements Store {
  readonly location: string;
  private readonly local: FolderStore;
  private readonly cache: DiskCache;
  private readonly downloads: Downloads;
  private marked = { keys: new Set<string>(), since: 0 };

  private constructor(
    private readonly bucket: Bucket,
    { cacheDir, cacheBytes }: S3Options,
  ) {
    this.location = bucket.location;
    // Machines may share a home folder, but not their process ids.
    this.local = new FolderStore(claimProcessFolder(join(cacheDir, hostname())));
    this.cache = new DiskCache(join(this.local.root, 'cache'), cacheBytes);
    this.downloads = new Downloads(bucket, this.cache);
  }

  /** Undefined if it `mustExist` and does not. */
  static async open(url: string, options: S3Options, { mustExist = false } = {}): Promise<S3Store | undefined> {
    const bucket = new Bucket(url, options.s3Endpoint);
    const format = await readRecord<{ version: number }>(bucket, FORMAT.key);
    if (format) checkFormat(bucket.location, format);
    else if (mustExist) return undefined;
    const store = new S3Store(bucket, options);
    if (!format) await store.write(FORMAT.key, { version: FORMAT.version });
    return store;
  }

  read<Data>(key: string): Promise<Data | undefined> {
    return readRecord(this.bucket, key);
  }

  write(key: string, data: unknown): Promise<void> {
    return this.bucket.put(key, Buffer.from(stringifyJson(data)));
  }

  remove(key: string): Promise<void> {
    return this.bucket.remove(key);
  }

  async entries(folder: string): Promise<Entry[]> {
    const [entries, marks] = await Promise.all([folder, markKey(folder)].map((prefix) => this.bucket.list(prefix)));
    const times = new Map(marks.map(({ key, usedAt }) => [key, usedAt]));
    return entries.map((entry) => ({ ...entry, usedAt: Math.max(entry.usedAt, times.get(markKey(entry.key)) ?? 0) }));
  }

  async usedAt(key: string): Promise<number | undefined> {
    const [entry, mark] = await Promise.all([key, markKey(key)].map((each) => this.bucket.head(each)));
    return entry && Math.max(entry.usedAt, mark?.usedAt ?? 0);
  }

  async refresh(digest: string): Promise<number | undefined> {
    const entry = await this.bucket.head(blobKey(digest));
    if (entry && Date.now() - entry.usedAt > MARK_EVERY_MS) await this.mark(entry.key);
    return entry?.size;
  }

  async put(content: Uint8Array): Promise<string> {
    const digest = sha256(content);
    if ((await this.refresh(digest)) !== content.length) await this.bucket.put(blobKey(digest), content);
    return digest;
  }

  async moveIn(path: string, digest: string): Promise<void> {
    if ((await this.refresh(digest)) !== statSync(path).size) await this.bucket.upload(blobKey(digest), path);
  }

  chunksOf({ digest, size }: Blob, start: number): AsyncIterable<Uint8Array> {
    return rangesOf(this.bucket, blobKey(digest), start, size);
  }

  async adopt(key: string, mostBytes: number): Promise<Blob | undefined> {
    const size = (await this.bucket.head(key))?.size;
    if (size === undefined || size > mostBytes) return undefined;
    const path = this.temporaryPath();
    try {
      const digest = await saveObject(this.bucket, key, size, path);
      await this.moveIn(path, digest);
      return { digest, size };
    } finally {
      rmSync(path, { force: true });
    }
  }

  async getResult(taskId: string): Promise<TaskResult | undefined> {
    const result = await this.read<TaskResult>(resultKey(taskId));
    if (!result) return undefined;
    const isThere = async ({ digest, size }: Blob): Promise<boolean> =>
      (await this.bucket.head(blobKey(digest)))?.size === size;
    if ((await Promise.all(result.outputs.files.map(isThere))).includes(false)) return undefined;
    await this.mark(resultKey(taskId));
    return result;
  }

  temporaryPath(): string {
    return this.local.temporaryPath();
  }

  lend(): Loan {
    const { cache, downloads } = this;
    const channel = `store-${randomUUID()}`;
    const holds: Release[] = [];
    const uploads = new Map<string, Promise<void>>();
    const settle = async (): Promise<void> => void (await Promise.all(uploads.values()));
    const stopAnswering = answer(channel, {
      fetch: (blobs) => {
        for (const { digest } of blobs) holds.push(cache.hold(digest));
        return Promise.all(blobs.map((blob) => downloads.whole(blob)));
      },
      blocks: (blob, first, count) => downloads.blocks(blob, first, count),
      refresh: (digest) => this.refresh(digest),
      moveIn: (path, { digest }) =>
        Promise.resolve().then(() => void (uploads.has(digest) || uploads.set(digest, this.keep(path, digest)))),
      putResult: (taskId, result) => settle().then(() => this.write(resultKey(taskId), result)),
    });
    const end = (): void => {
      stopAnswering();
      for (const release of holds) release();
    };
    return { access: { root: this.local.root, shared: true, channel }, settle, end };
  }

  usage(): { read: number; written: number; cached: number } {
    return { ...this.bucket.traffic, cached: this.cache.bytes };
  }

  close(): void {
    this.bucket.close();
    rmSync(this.local.root, { recursive: true, force: true });
  }

  /** Moves a task's file into the cache at once, and resolves when the bucket has it too. */
  private keep(path: string, digest: string): Promise<void> {
    const release = this.cache.hold(digest);
    this.cache.add(digest, path);
    const upload = this.moveIn(this.cache.pathOf(digest), digest);
    // Whoever settles the loan hears of a failure.
    upload.then(release, release);
    return upload;
  }

  private async mark(key: string): Promise<void> {
    if (Date.now() - this.marked.since > MARK_EVERY_MS) this.marked = { keys: new Set(), since: Date.now() };
    if (this.marked.keys.has(key)) return;
    this.marked.keys.add(key);
    await this.bucket.put(markKey(key), Buffer.alloc(0));
  }
}

/** Some stores that speak S3 show an object while it is being written, or keep what a killed writer left. */
async function readRecord<Data>(bucket: Bucket, key: string): Promise<Data | undefined> {
  for (const wait of REREAD_MS) {
    const bytes = await bucket.get(key);
    try {
      return bytes && parseJson<Data>(new TextDecoder().decode(bytes));
    } catch {
      await pause(wait);
    }
  }
  return undefined;
}
