import { toLocusmeshError } from '@locusmesh/errors';
import { methodOf } from '../requests/shapes';
import type { TaskResult, TaskRunner, Watcher } from '../task';
import type { TaskExecutor } from './executor';
import { type Announce, type Queue, type StoredTask, endStateOf } from './queue';

/** The queue of a server without NATS: tasks wait for its own slots. */
export class LocalQueue implements Queue {
  constructor(
    private readonly executor: TaskExecutor,
    private readonly children: TaskRunner,
    private readonly announce: Announce,
  ) {}

  async run(task: StoredTask, watcher: Watcher): Promise<TaskResult> {
    const { executor, children, announce } = this;
    const about = { of: 'task', command: task.command, taskId: task.id, runId: watcher.runId } as const;
    const onStart = (): void => {
      announce({ ...about, state: 'running' });
      watcher.onStart?.();
    };
    announce({ ...about, state: 'queued' });
    const leave = await executor.placesOf(methodOf(task.command).service).acquire();
    try {
      const result = await executor.execute(task, await executor.slots.acquire(), { ...watcher, children, onStart });
      announce({ ...about, state: 'succeeded' });
      return result;
    } catch (error) {
      const failure = toLocusmeshError(error).toRecord();
      announce({ ...about, state: endStateOf(failure), failure });
      throw error;
    } finally {
      leave();
    }
  }
}
