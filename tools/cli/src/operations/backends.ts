import { setTimeout as pause } from 'node:timers/promises';
import type { Store, TaskRunner } from '@locusmesh/runtime';
import type { Broker, BrokerOptions } from '@locusmesh/runtime/nats';
import { LocalQueue, type Reporter, SharedTasks, type TaskExecutor } from '@locusmesh/runtime/server';

export interface BackendParts {
  store: Store;
  executor: TaskExecutor;
  reporter: Reporter;
}

/** Where a server's tasks run, and how that is wound up. */
export interface Backend {
  tasks: TaskRunner;
  broker?: Broker;
  /** Starts taking these services' tasks from others. */
  work(services: string[]): void;
  /** In a Job, in place of that. Resolves to whether the task came to an end. */
  runReferred?(taskId: string): Promise<boolean>;
  /** Resolves if the back end is lost for good. */
  lost: Promise<unknown>;
  drain(): Promise<void>;
  close(): Promise<void>;
}

const FLUSH_MS = 2000;

export function localBackend({ store, executor, reporter }: BackendParts): Backend {
  const queue = new LocalQueue(executor, { run: (...call) => tasks.run(...call) }, reporter.announce);
  const tasks: TaskRunner = new SharedTasks(store, queue);
  const nothing = (): Promise<void> => Promise.resolve();
  return { tasks, work: () => undefined, lost: new Promise(() => undefined), drain: nothing, close: nothing };
}

export async function natsBackend(
  { store, executor, reporter }: BackendParts,
  options: BrokerOptions,
  signal: AbortSignal,
): Promise<Backend> {
  const { Broker, EventPublisher, NatsQueue, NatsWorker } = await import('@locusmesh/runtime/nats');
  const broker = await Broker.open(options, signal);
  const events = new EventPublisher(broker);
  reporter.send = (event, mayBeDropped) => events.publish(event, mayBeDropped);
  const { announce } = reporter;
  const queue = new NatsQueue(broker, store, announce);
  const tasks = new SharedTasks(store, queue);
  const worker = new NatsWorker({ broker, store, executor, children: tasks, announce });
  return {
    tasks,
    broker,
    work: (services) => worker.pull(services),
    runReferred: (taskId) => worker.runReferred(taskId),
    lost: broker.closed(),
    drain: () => {
      queue.leave();
      return worker.drain();
    },
    close: async () => {
      await worker.stop();
      await Promise.race([events.flush(), pause(FLUSH_MS)]);
      await broker.close();
    },
  };
}
