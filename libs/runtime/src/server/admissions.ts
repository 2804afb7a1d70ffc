import { rmSync } from 'node:fs';
import { posix } from 'node:path';
import type { FieldShape, MethodShape } from '@locusmesh/contracts';
import type { Input, Artifact as WireArtifact } from '@locusmesh/contracts/wire';
import { Code, LocusmeshError, badInput, plural, quote } from '@locusmesh/errors';
import { pathNotAllowed } from '../inputs/data-roots';
import { resolveRequest } from '../requests/resolve';
import { inputsOf, mapInputs, mapValues } from '../requests/shapes';
import type { Store } from '../store/store';
import type { Artifact, PinnedInput, Plain, Task } from '../task';
import { type Release, Slots } from '../threads/slots';
import type { ThreadPool } from '../threads/thread-pool';

export interface Limits {
  /** Unfinished runs and calls, in all and for one client. */
  maxQueue: number;
  maxRunsPerClient: number;
  maxUploadBytes: number;
}

/** Threads that may be hashing and copying server-side files at once. */
const ADMISSION_THREADS = 4;

const exhausted = (reason: string, message: string): LocusmeshError =>
  new LocusmeshError(Code.ResourceExhausted, reason, { message });

/** A client's name for a file, as an absolute path that no `..` can lead out of. */
function rooted(name: string): string {
  if (name.includes('\0')) throw badInput('BAD_FILE_NAME', `The file name ${quote(name)} holds a zero byte.`);
  return posix.join('/', name);
}

/** Decides which requests a server takes on, and turns them into tasks whose inputs are in the store. */
export class Admissions {
  private readonly unfinished = new Map<string, number>();
  private readonly threads = new Slots(ADMISSION_THREADS);
  private total = 0;

  constructor(
    private readonly store: Store,
    private readonly pool: ThreadPool,
    readonly options: Limits & { dataRoots: string[] },
  ) {}

  /** Counts a run or call until it is released. One that was accepted before a restart is never refused. */
  reserve(client: string, { isResumed = false } = {}): Release {
    const { maxQueue, maxRunsPerClient } = this.options;
    if (!isResumed && this.total >= maxQueue) {
      throw exhausted(
        'QUEUE_FULL',
        `The queue is full, with ${plural(this.total, 'unfinished run')}; try again later.`,
      );
    }
    if (!isResumed && (this.unfinished.get(client) ?? 0) >= maxRunsPerClient) {
      throw exhausted(
        'TOO_MANY_RUNS',
        `A client may have ${plural(maxRunsPerClient, 'unfinished run')}; wait for one to end, or cancel it.`,
      );
    }
    const count = (change: number): void => {
      this.total += change;
      this.unfinished.set(client, (this.unfinished.get(client) ?? 0) + change);
    };
    count(1);
    return () => count(-1);
  }

  async admit(
    method: MethodShape,
    message: object,
    signal: AbortSignal,
    dataRoots = this.options.dataRoots,
  ): Promise<Task> {
    const resolved = resolveRequest(method.request, message as Plain);
    mapValues(method.request, resolved, (value, field) => {
      if (field.localOnly && value)
        throw badInput(
          'LOCAL_ONLY',
          `--${field.flag} runs your own code, which a server never does; run without --server.`,
        );
    });
    const inputs = inputsOf<Input>(method.request, resolved);
    const taken = await Promise.all(inputs.map(({ input, field }) => this.take(input, field, dataRoots)));
    const task = { command: method.command, request: mapInputs(method.request, resolved, () => taken.shift()) };
    return dataRoots.length ? this.pinPaths(task, dataRoots, signal) : task;
  }

  private async pinPaths(task: Task, dataRoots: string[], signal: AbortSignal): Promise<Task> {
    const release = await this.threads.acquire();
    const [folder, loan] = [this.store.temporaryPath(), this.store.lend()];
    try {
      const pinned = await this.pool.admit({ task, folder, store: loan.access, dataRoots }, signal);
      await loan.settle();
      return pinned;
    } finally {
      release();
      loan.end();
      rmSync(folder, { recursive: true, force: true });
    }
  }

  /** A path on the server stays a string, for a thread to check and pin. */
  private async take({ source, name }: Input, field: FieldShape, dataRoots: string[]): Promise<PinnedInput | string> {
    const single = async (called: string, digest: string): Promise<PinnedInput> => {
      const entry = rooted(posix.basename(rooted(called)) || field.name);
      return { name: called, entry, files: [await this.stored({ name: entry, digest })] };
    };
    switch (source.case) {
      case 'path':
        if (!dataRoots.length || source.value.includes('\0')) throw pathNotAllowed(source.value);
        return source.value;
      case 'content':
        return single(name || field.name, await this.store.put(source.value));
      case 'artifact':
        return single(name || source.value.name || field.name, source.value.digest);
      case 'fileSet': {
        const { entry, files } = source.value;
        const stored = await Promise.all(files.map((file) => this.stored(file)));
        stored.sort((a, b) => (a.name < b.name ? -1 : 1));
        return { name: name || entry, entry: rooted(entry), files: stored };
      }
      default:
        throw badInput('MISSING_OPTION', `--${field.flag} is given with neither a path, an artifact nor content.`);
    }
  }

  private async stored({ name, digest }: Pick<WireArtifact, 'name' | 'digest'>): Promise<Artifact> {
    const size = await this.store.refresh(digest);
    if (size === undefined)
      throw badInput('ARTIFACT_NOT_FOUND', `${name} (${digest}) is not in the store; upload it first.`, { digest });
    return { name: rooted(name), digest, size };
  }
}
