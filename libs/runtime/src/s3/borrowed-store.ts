import { existsSync, mkdirSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { standIns } from '@locusmesh/formats';
import { hashFile } from '../store/digests';
import { FolderStore, linkAt } from '../store/folder-store';
import type { Artifact, TaskResult } from '../task';
import { BLOCK_BYTES, type Blob, ask } from './requests';

/** A reader that goes straight on gets twice as much each time, up to 8 MiB. */
const MOST_BLOCKS_AHEAD = 32;
const WINDOWS_KEPT = 4;

/** Bytes of a blob that this thread has in memory. */
interface Window {
  digest: string;
  start: number;
  bytes: Uint8Array;
  /** How many blocks have been read in a row, up to its end. */
  run: number;
}

/** The files of a panel, of which a task may need only one region, or only one chromosome's. */
function isReadInParts({ name, size }: Artifact, names: Set<string>): boolean {
  if (size <= BLOCK_BYTES) return false;
  // A table of regions may be a .bed too.
  if (name.endsWith('.bed')) return names.has(name.replace(/bed$/, 'bim'));
  return /\.(bim|pgen|pvar|pvar\.zst|vcf|vcf\.gz)$/.test(name);
}

/** A bucket as a task's thread sees it: links into this process's cache, which the main thread fills. */
export class BorrowedStore extends FolderStore {
  /** What has been linked, by its real path. */
  private readonly linked = new Map<string, Blob>();
  private readonly knownSizes = new Map<string, number>();
  private windows: Window[] = [];

  constructor(
    root: string,
    private readonly channel: string,
  ) {
    super(root);
    // Those of this thread's last task would ask on a channel that has closed.
    standIns.clear();
  }

  override linkAll(links: Map<string, Artifact>): void {
    const names = new Set([...links.values()].map(({ name }) => name));
    const whole = [...links.values()].filter((file) => !isReadInParts(file, names));
    const fetched = ask(this.channel, 'fetch', whole);
    const paths = new Map(whole.map((file, i) => [file, fetched[i]]));
    for (const [path, file] of links) {
      const { digest, size } = file;
      const target = realpathSync.native(paths.get(file) ?? this.standInFor({ digest, size }));
      this.linked.set(target, { digest, size });
      this.knownSizes.set(digest, size);
      linkAt(path, target);
    }
  }

  override digestOf(path: string): Blob {
    return this.linked.get(realpathSync.native(path)) ?? super.digestOf(path);
  }

  override refresh(digest: string): number | undefined {
    return this.knownSizes.get(digest) ?? ask(this.channel, 'refresh', digest);
  }

  override moveIn(path: string, digest = hashFile(path)): string {
    const { size } = statSync(path);
    ask(this.channel, 'moveIn', path, { digest, size });
    this.knownSizes.set(digest, size);
    return digest;
  }

  /** The main thread looks before it runs any task, and can do so for many at once. */
  override getResult(): undefined {
    return undefined;
  }

  override putResult(taskId: string, result: TaskResult): void {
    ask(this.channel, 'putResult', taskId, result);
  }

  /** It stays the same file from task to task, so that a thread remembers its index of a panel. */
  private standInFor(blob: Blob): string {
    const path = join(this.root, 'stand-ins', blob.digest);
    if (!existsSync(path)) {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, '\0');
    }
    const readSome = (position: number, length: number): Uint8Array => {
      const { start, bytes } = this.windowAt(blob, position, length);
      return bytes.subarray(position - start);
    };
    standIns.set(realpathSync.native(path), { size: blob.size, readSome });
    return path;
  }

  private windowAt(blob: Blob, position: number, length: number): Window {
    const own = this.windows.filter(({ digest }) => digest === blob.digest);
    const held = own.find(({ start, bytes }) => position >= start && position < start + bytes.length);
    if (held) return held;
    const first = Math.floor(position / BLOCK_BYTES);
    const start = first * BLOCK_BYTES;
    const before = own.find((window) => window.start + window.bytes.length === start)?.run ?? 0;
    const needed = Math.ceil((position + length - start) / BLOCK_BYTES);
    const bytes = ask(this.channel, 'blocks', blob, first, Math.min(MOST_BLOCKS_AHEAD, Math.max(needed, before)));
    const window = { digest: blob.digest, start, bytes, run: before + Math.ceil(bytes.length / BLOCK_BYTES) };
    this.windows = [window, ...this.windows].slice(0, WINDOWS_KEPT);
    return window;
  }
}
