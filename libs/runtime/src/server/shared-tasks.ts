import { identityOf } from '../requests/identity';
import type { Store } from '../store/store';
import type { Task, TaskResult, TaskRunner, Watcher } from '../task';
import { cancelled } from '../threads/thread-pool';
import type { Queue, StoredTask } from './queue';

interface Flight {
  result: Promise<TaskResult>;
  watchers: Set<Watcher>;
  controller: AbortController;
  hasStarted: boolean;
}

/** Answers from the store where it can, and otherwise runs a task once for all who ask, until the last has left. */
export class SharedTasks implements TaskRunner {
  private readonly flights = new Map<string, Flight>();

  constructor(
    private readonly store: Store,
    private readonly queue: Queue,
  ) {}

  async run(task: Task, watcher: Watcher): Promise<TaskResult> {
    if (watcher.signal.aborted) throw cancelled();
    const id = identityOf(task);
    const stored = this.flights.has(id) ? undefined : await this.store.getResult(id);
    if (stored) return stored;
    if (watcher.signal.aborted) throw cancelled();
    const flight = this.flights.get(id) ?? this.launch({ ...task, id }, watcher.runId);
    flight.watchers.add(watcher);
    if (flight.hasStarted) watcher.onStart?.();
    let leave = (): void => undefined;
    try {
      return await new Promise<TaskResult>((resolve, reject) => {
        leave = () => reject(cancelled());
        watcher.signal.addEventListener('abort', leave);
        flight.result.then(resolve, reject);
      });
    } finally {
      watcher.signal.removeEventListener('abort', leave);
      flight.watchers.delete(watcher);
      if (!flight.watchers.size) {
        this.flights.delete(id);
        flight.controller.abort();
      }
    }
  }

  private launch(task: StoredTask, runId: string | undefined): Flight {
    const [watchers, controller] = [new Set<Watcher>(), new AbortController()];
    const flight: Flight = {
      watchers,
      controller,
      hasStarted: false,
      result: this.queue.run(task, {
        runId,
        signal: controller.signal,
        onEvent: (event) => watchers.forEach((watcher) => watcher.onEvent?.(event)),
        onStart: () => {
          flight.hasStarted = true;
          for (const watcher of watchers) watcher.onStart?.();
        },
      }),
    };
    this.flights.set(task.id, flight);
    return flight;
  }
}
