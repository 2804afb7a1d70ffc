import { rmSync } from 'node:fs';
import { Code, LocusmeshError, toLocusmeshError } from '@locusmesh/errors';
import { type Attempts, MOST_CRASHES, attemptsKey } from '../jobs/referral';
import type { Triage } from '../jobs/triage';
import type { Store } from '../store/store';
import type { TaskResult, TaskRunner } from '../task';
import { type Release, Slots } from '../threads/slots';
import type { JobWatcher, ThreadPool } from '../threads/thread-pool';
import { log } from './log';
import type { StoredTask } from './queue';

/** Each task that waits for its children holds a thread, so a service keeps only so many beyond its slots. */
const MOST_WAITING_PARENTS = 32;

/** Runs tasks on this server's threads, and gives up on one that keeps killing them or their process. */
export class TaskExecutor {
  readonly slots: Slots;
  private readonly threadsByService = new Map<string, Slots>();

  constructor(
    private readonly store: Store,
    private readonly pool: ThreadPool,
    slots: number,
    private readonly triage?: Triage,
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
    const { store, triage } = this;
    const key = attemptsKey(task.id);
    const pod = triage?.pod.name;
    const start = pod ? { pod, time: Date.now() } : undefined;
    let release = slot;
    let waiting: Promise<void> | undefined;
    let attempts: Attempts | undefined;
    // While it only waits, it holds no slot and is not to blame if the process dies, unless that was for memory.
    const absolve = async (): Promise<void> =>
      start ? store.write(key, { count: 0, cause: '', start }, false) : store.remove(key);
    const children: TaskRunner = {
      run: async (child, childWatcher) => {
        release();
        await (waiting ??= absolve());
        return watcher.children.run(child, childWatcher);
      },
    };
    try {
      const earlier = (await store.read<Attempts>(key)) ?? { count: 0, cause: '' };
      await triage?.before(task, watcher.runId, earlier);
      for (attempts = earlier; attempts.count < MOST_CRASHES;) {
        if (attempts.count === MOST_CRASHES - 1) {
          // The last try runs alone, so that a task that merely shared a process with the culprit gets through.
          release();
          release = await this.slots.acquire(this.slots.size);
        }
        attempts = { count: attempts.count + 1, cause: 'its process died, perhaps for lack of memory.', start };
        await store.write(key, attempts, false);
        try {
          return await this.runOnce(task, { ...watcher, children });
        } catch (thrown) {
          const error = toLocusmeshError(thrown);
          await triage?.after(task, watcher.runId, error);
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
      // A task that was referred before it began keeps its record.
      if (attempts) await store.remove(key);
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
