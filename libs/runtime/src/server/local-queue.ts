import { methodOf } from '../requests/shapes';
import type { TaskResult, TaskRunner, Watcher } from '../task';
import type { TaskExecutor } from './executor';
import type { Queue, StoredTask } from './queue';

/** The queue of a server without NATS: tasks wait for its own slots. */
export class LocalQueue implements Queue {
  constructor(
    private readonly executor: TaskExecutor,
    private readonly children: TaskRunner,
  ) {}

  async run(task: StoredTask, watcher: Watcher): Promise<TaskResult> {
    const leave = await this.executor.placesOf(methodOf(task.command).service).acquire();
    try {
      return await this.executor.execute(task, await this.executor.slots.acquire(), {
        ...watcher,
        children: this.children,
      });
    } finally {
      leave();
    }
  }
}
