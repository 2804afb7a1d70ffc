import { LocusmeshError, toLocusmeshError } from '@locusmesh/errors';
import { methodOf } from '../requests/shapes';
import type { Announce, Queue, StoredTask } from '../server/queue';
import { type Awaitable, type Store, resultKey } from '../store/store';
import type { TaskResult, Watcher } from '../task';
import { cancelled } from '../threads/thread-pool';
import type { Broker } from './broker';
import { type News, cancelSubject, decode, encode, jobSubject, newsSubject, taskKey } from './messages';

const CHECK_MS = { first: 1000, longest: 15_000 };

/**
 * Sends tasks to workers through JetStream. NATS is never trusted to remember: until a task's result is in the store,
 * whoever waits for it keeps offering it to the queue, which takes it only if it has lost it.
 */
export class NatsQueue implements Queue {
  private readonly checks = new Set<() => void>();
  private isLeaving = false;

  constructor(
    private readonly broker: Broker,
    private readonly store: Store,
    private readonly announce: Announce,
  ) {
    broker.onReconnect(() => this.checks.forEach((check) => check()));
  }

  /** From now on, a task that is given up is left to run: this process is stopping, and another will want it. */
  leave(): void {
    this.isLeaving = true;
  }

  async run(task: StoredTask, { signal, runId, onStart, onEvent }: Watcher): Promise<TaskResult> {
    const { id: taskId, command } = task;
    const { service } = methodOf(command);
    await this.store.write(taskKey(taskId), task, false);
    if (signal.aborted) throw cancelled();
    return new Promise((resolve, reject) => {
      let timer: NodeJS.Timeout | undefined;
      let interval = CHECK_MS.first;
      let [hasStarted, isReferred] = [false, false];

      const end = (settle: () => void): void => {
        clearTimeout(timer);
        stopListening();
        this.checks.delete(check);
        signal.removeEventListener('abort', giveUp);
        settle();
      };
      const fail = (error: unknown): void => end(() => reject(toLocusmeshError(error)));
      const offer = (): void => {
        clearTimeout(timer);
        timer = setTimeout(check, interval);
        interval = Math.min(CHECK_MS.longest, 1.5 * interval);
        if (isReferred) this.broker.tell(jobSubject(taskId));
        else void this.broker.enqueue(service, taskId, encode({ taskId, runId }));
      };
      const collect = async (found: () => Awaitable<TaskResult | undefined>, otherwise?: () => void): Promise<void> => {
        try {
          const result = await found();
          if (result) end(() => resolve(result));
          else if (this.checks.has(check)) otherwise?.();
        } catch (error) {
          fail(error);
        }
      };
      const check = (): void => void collect(() => this.store.getResult(taskId), offer);
      const giveUp = (): void => {
        fail(cancelled());
        if (this.isLeaving) return;
        this.broker.tell(cancelSubject(taskId));
        void this.broker.withdraw(service, taskId);
        if (!hasStarted) this.announce({ of: 'task', state: 'cancelled', command, taskId, runId });
      };
      const stopListening = this.broker.listen(newsSubject(taskId), (data) => {
        const news = decode<News>(data);
        // On a network volume the result can be late to appear, and the next check finds it.
        if (news?.kind === 'stored') void collect(() => this.store.read(resultKey(taskId)));
        else if (news?.kind === 'failed') fail(LocusmeshError.fromRecord(news.failure));
        else if (news?.kind === 'dropped' || news?.kind === 'referred') {
          [isReferred, interval] = [news.kind === 'referred', CHECK_MS.first];
          check();
        } else if (news) {
          // A waiter that took over from another has missed the start.
          if (!hasStarted) onStart?.();
          hasStarted = true;
          if (news.kind === 'event') onEvent?.(news.event);
        }
      });

      signal.addEventListener('abort', giveUp);
      this.checks.add(check);
      this.announce({ of: 'task', state: 'queued', command, taskId, runId });
      offer();
    });
  }
}
