import { rmSync } from 'node:fs';
import { Code, LocusmeshError, toLocusmeshError } from '@locusmesh/errors';
import type { Awaitable, Store } from '../store/store';
import type { TaskResult, TaskRunner } from '../task';
import { type Release, Slots } from '../threads/slots';
import type { JobWatcher, ThreadPool } from '../threads/thread-pool';
import { log } from './log';
import type { StoredTask } from './queue';

const MOST_CRASHES = 3;
/** Each task that waits for its children holds a thread, so a service keeps only so many beyond its slots. */
const MOST_WAITING_PARENTS = 32;

/** How often a task has been started without coming to an orderly end. */
interface Attempts {
  count: number;
  cause: string;
}

/** Runs tasks on this server's threads, and gives up on one that keeps killing them or their process. */
export class TaskExecutor {
  readonly slots: Slots;
  private readonly threadsByService = new Map<string, Slots>();

  constructor(
    private readonly store: Store,
    private readonly pool: ThreadPool,
    slots: number,
  ) {
    this.slots = new Slots(slots);
  }

  /** The places for a service's tasks, computing or waiting. Take one before a slot. */
  placesOf(service: string): Slots {
    let places = this.threadsByService.get(service);
    if (!places) this.threadsByService.set(service, (places = new Slots(this.slots.size + MOST_WAITING_PARENTS)));
    return places;
  }

  /** `slot` is the task's own, and is given back. */
  async execute(task: StoredTask, slot: Release, watcher: JobWatcher): Promise<TaskResult> {
    const key = `attempts/${task.id}.json`;
    let release = slot;
    let waiting: Awaitable<void>;
    const children: TaskRunner = {
      run: async (child, childWatcher) => {
        // While it only waits, it holds no slot and is not to blame if the process dies.
        release();
        await (waiting ??= this.store.remove(key));
        return watcher.children.run(child, childWatcher);
      },
    };
    try {
      let attempts = (await this.store.read<Attempts>(key)) ?? { count: 0, cause: '' };
      while (attempts.count < MOST_CRASHES) {
        if (attempts.count === MOST_CRASHES - 1) {
          // The last try runs alone, so that a task that merely shared a process with the culprit gets through.
          release();
          release = await this.slots.acquire(this.slots.size);
        }
        attempts = { count: attempts.count + 1, cause: 'its process died, perhaps for lack of memory.' };
        await this.store.write(key, attempts, false);
        try {
          return await this.runOnce(task, { ...watcher, children });
        } catch (thrown) {
          const error = toLocusmeshError(thrown);
          if (error.reason !== 'THREAD_DIED') throw error;
          attempts.cause = error.message;
          log.warn('thread died', { task: task.id, run: watcher.runId, cause: error.message });
        }
      }
      throw new LocusmeshError(Code.Aborted, 'WORKER_CRASHED', {
        message: `${task.command} crashed its worker ${MOST_CRASHES} times. The last time: ${attempts.cause}`,
        metadata: { command: task.command, task: task.id },
      });
    } finally {
      release();
      await this.store.remove(key);
    }
  }

  private async runOnce({ command, request }: StoredTask, watcher: JobWatcher): Promise<TaskResult> {
    const [folder, loan] = [this.store.temporaryPath(), this.store.lend()];
    const run: TaskRunner['run'] = async (child, childWatcher) => {
      await loan.settle();
      return watcher.children.run(child, childWatcher);
    };
    try {
      watcher.onStart?.();
      const job = { task: { command, request }, folder, threads: 1, store: loan.access };
      const { response, outputs, children } = await this.pool.run(job, { ...watcher, children: { run } });
      return { response, outputs, children };
    } finally {
      loan.end();
      rmSync(folder, { recursive: true, force: true });
    }
  }
}
