import { createHash, randomUUID } from 'node:crypto';
import { createWriteStream, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { Code, LocusmeshError } from '@locusmesh/errors';
import { blobKey } from '../store/store';
import { Slots } from '../threads/slots';
import type { Bucket } from './bucket';
import type { DiskCache } from './disk-cache';
import { BLOCK_BYTES, type Blob } from './requests';

/** One connection to S3 gives less than a network can, so a large object is asked for in several ranges at once. */
const RANGE = { bytes: 4 << 20, atOnce: 4 };
const FILES_AT_ONCE = 8;

function damaged(bucket: Bucket, key: string): LocusmeshError {
  const message = `${bucket.location}/${key} is missing or damaged; delete it if it is there, and send the file again.`;
  return new LocusmeshError(Code.DataLoss, 'DAMAGED_ARTIFACT', { message });
}

async function getRange(bucket: Bucket, key: string, start: number, end: number): Promise<Uint8Array> {
  const bytes = await bucket.get(key, { start, end });
  if (bytes?.length === end - start) return bytes;
  throw damaged(bucket, key);
}

export async function* rangesOf(bucket: Bucket, key: string, start: number, end: number): AsyncGenerator<Uint8Array> {
  const asked: Promise<Uint8Array>[] = [];
  for (let next = start; next < end || asked.length;) {
    for (; next < end && asked.length < RANGE.atOnce; next += RANGE.bytes) {
      const range = getRange(bucket, key, next, Math.min(end, next + RANGE.bytes));
      // The reader may stop before it gets to this one.
      range.catch(() => undefined);
      asked.push(range);
    }
    yield await (asked.shift() as Promise<Uint8Array>);
  }
}

/** Gives the digest of what it has saved. */
export async function saveObject(bucket: Bucket, key: string, size: number, path: string): Promise<string> {
  const hash = createHash('sha256');
  async function* hashed(): AsyncGenerator<Uint8Array> {
    for await (const bytes of rangesOf(bucket, key, 0, size)) {
      hash.update(bytes);
      yield bytes;
    }
  }
  await pipeline(hashed, createWriteStream(path));
  return hash.digest('hex');
}

/** Brings blobs, whole or in blocks, from the bucket into the cache. */
export class Downloads {
  private readonly underWay = new Map<string, Promise<void>>();
  private readonly slots = new Slots(FILES_AT_ONCE);

  constructor(
    private readonly bucket: Bucket,
    private readonly cache: DiskCache,
  ) {}

  /** Gives its path in the cache, where the caller must be holding it. */
  async whole(blob: Blob): Promise<string> {
    const { digest } = blob;
    if (!this.cache.has(digest) && !this.underWay.has(digest)) {
      const download = this.download(blob).finally(() => this.underWay.delete(digest));
      this.underWay.set(digest, download);
    }
    await this.underWay.get(digest);
    return this.cache.pathOf(digest);
  }

  /** The bytes of at most `count` blocks. It stops short rather than mix what is cached with what is not. */
  async blocks({ digest, size }: Blob, first: number, count: number): Promise<Uint8Array> {
    const { cache } = this;
    const nameOf = (block: number): string => `${digest}.${block}`;
    const isCached = cache.has(nameOf(first));
    const names: string[] = [];
    for (let block = first; block < first + count && block * BLOCK_BYTES < size; block++) {
      if (cache.has(nameOf(block)) !== isCached) break;
      names.push(nameOf(block));
    }
    if (isCached) return Buffer.concat(names.map((name) => readFileSync(cache.pathOf(name))));
    const end = Math.min(size, (first + names.length) * BLOCK_BYTES);
    const bytes = await getRange(this.bucket, blobKey(digest), first * BLOCK_BYTES, end);
    for (const [i, name] of names.entries()) {
      const block = bytes.subarray(i * BLOCK_BYTES, (i + 1) * BLOCK_BYTES);
      await this.addToCache(name, (path) => writeFileSync(path, block));
    }
    return bytes;
  }

  private async download({ digest, size }: Blob): Promise<void> {
    const key = blobKey(digest);
    const release = await this.slots.acquire();
    await this.addToCache(digest, async (path) => {
      if ((await saveObject(this.bucket, key, size, path)) !== digest) throw damaged(this.bucket, key);
    }).finally(release);
  }

  private async addToCache(name: string, write: (path: string) => unknown): Promise<void> {
    const partial = this.cache.pathOf(`${randomUUID()}.partial`);
    try {
      await write(partial);
      this.cache.add(name, partial);
    } finally {
      rmSync(partial, { force: true });
    }
  }
}
