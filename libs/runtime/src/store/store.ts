import { Code, LocusmeshError, badInput, quote } from '@locusmesh/errors';
import type { TaskResult } from '../task';

/** A folder answers at once, and a bucket later. */
export type Awaitable<Value> = Value | Promise<Value>;

export interface Entry {
  key: string;
  size: number;
  /** When it was last written or used, in milliseconds since 1970. */
  usedAt: number;
}

/** How a task's thread reaches a store. */
export interface StoreAccess {
  root: string;
  /** Inputs are read from the store, and a further task's inputs are put there, since it may run elsewhere. */
  shared: boolean;
  /** Where `root` only caches a bucket: the channel on which the main thread does what the task asks of the bucket. */
  channel?: string;
}

/** A store in one task's hands. */
export interface Loan {
  access: StoreAccess;
  /** Resolves when other processes can read all that the task has stored so far. */
  settle(): Awaitable<void>;
  end(): void;
}

/** What the servers of a cluster share: files by their content, results by their task's identity, and records by key. */
export interface Store {
  /** As `--store` would name it. */
  readonly location: string;
  /** A record that is absent reads as undefined. */
  read<Data>(key: string): Awaitable<Data | undefined>;
  /** A record that a power failure may lose without harm need not be `durable`. */
  write(key: string, data: unknown, durable?: boolean): Awaitable<void>;
  remove(key: string): Awaitable<void>;
  /** The records of a folder, or for `blobs` all files. */
  entries(folder: string): Awaitable<Entry[]>;
  usedAt(key: string): Awaitable<number | undefined>;
  /** A blob's size, or undefined if it is not there. It then counts as recently used, which spares it from `gc`. */
  refresh(digest: string): Awaitable<number | undefined>;
  /** Stores bytes that are in memory, and gives their digest. */
  put(content: Uint8Array): Awaitable<string>;
  /** Stores the file at a `temporaryPath`. The caller removes it if it is still there. */
  moveIn(path: string, digest: string): Awaitable<unknown>;
  chunksOf(blob: { digest: string; size: number }, start: number): AsyncIterable<Uint8Array>;
  /** A stored result, unless one of its files has been lost. */
  getResult(taskId: string): Awaitable<TaskResult | undefined>;
  /** A local path that nothing has used. */
  temporaryPath(): string;
  lend(): Loan;
  /** For a bucket: copies in an object that someone else has put at this key, unless it is absent or too large. */
  adopt?(key: string, mostBytes: number): Promise<{ digest: string; size: number } | undefined>;
  /** For a bucket: the bytes that this process has read from it and written to it, and that it has in its cache. */
  usage?(): { read: number; written: number; cached: number };
  close?(): void;
}

export const FORMAT = { key: 'format.json', version: 1 };

export function checkFormat(location: string, { version }: { version: number }): void {
  if (version <= FORMAT.version) return;
  throw new LocusmeshError(Code.FailedPrecondition, 'STORE_TOO_NEW', {
    message: `${location} was written by a newer locusmesh (store format ${version}); upgrade to open it.`,
    metadata: { path: location, version },
  });
}

export const isDigest = (text: string): boolean => /^[0-9a-f]{64}$/.test(text);

export function blobKey(digest: string): string {
  if (!isDigest(digest)) throw badInput('BAD_DIGEST', `${quote(digest)} is not a SHA-256 digest.`);
  return `blobs/${digest.slice(0, 2)}/${digest}`;
}

export const resultKey = (taskId: string): string => `results/${taskId}.json`;

const AT_ONCE = 64;

/** For work on many records: enough at once to hide a bucket's delay, and few enough to hold in memory. */
export async function inBatches<Item>(items: Item[], work: (item: Item) => Promise<unknown>): Promise<void> {
  for (let start = 0; start < items.length; start += AT_ONCE)
    await Promise.all(items.slice(start, start + AT_ONCE).map(work));
}
