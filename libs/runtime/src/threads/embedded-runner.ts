import { rmSync } from 'node:fs';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type { Task, TaskRunner, Watcher } from '../task';
import type { Job, JobResult } from './protocol';
import { Slots } from './slots';
import type { ThreadPool } from './thread-pool';

export interface EmbeddedOptions {
  threads: number;
  /** Where the tasks' own folders go. */
  workFolder: string;
  store?: Job['store'];
}

/** Runs tasks on this machine's threads, no more at once than it has slots. */
export class EmbeddedRunner implements TaskRunner {
  private readonly slots: Slots;

  constructor(
    private readonly pool: ThreadPool,
    private readonly options: EmbeddedOptions,
  ) {
    this.slots = new Slots(options.threads);
  }

  /** Runs a task that shares the machine with others. */
  async run(task: Task, watcher: Watcher): Promise<JobResult> {
    const folder = join(this.options.workFolder, randomUUID());
    try {
      return await this.runJob({ task, folder, threads: 1, store: this.options.store }, watcher);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  /** Runs a command's own task, which may use every thread. Unless it is stored, it leaves `outputs` in the work folder. */
  runAlone(task: Task, watcher: Watcher): Promise<JobResult> {
    const { threads, workFolder, store } = this.options;
    return this.runJob({ task, folder: workFolder, threads, store }, watcher);
  }

  private async runJob(job: Job, watcher: Watcher): Promise<JobResult> {
    const release = await this.slots.acquire();
    const children: TaskRunner = {
      run: (task, childWatcher) => {
        // A task that waits for its children holds no slot.
        release();
        return this.run(task, childWatcher);
      },
    };
    try {
      return await this.pool.run(job, { ...watcher, children });
    } finally {
      release();
    }
  }
}
