import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { methodShapes, serviceShapes } from '@locusmesh/contracts';
import { RunBook, serveRuns } from '@locusmesh/coordinator-service/runs';
import { badFile } from '@locusmesh/errors';
import { type Store, type TaskRunner, ThreadPool } from '@locusmesh/runtime';
import type { BrokerOptions } from '@locusmesh/runtime/nats';
import {
  Access,
  type AccessOptions,
  Admissions,
  type Announce,
  GrpcHost,
  type Limits,
  LocalQueue,
  SharedTasks,
  TaskExecutor,
  log,
  serveArtifacts,
  serveMethod,
} from '@locusmesh/runtime/server';
import { type StoreOptions, openStore } from '@locusmesh/runtime/store';
import { splitAddress } from '@locusmesh/runtime/wire';
import { interruption, whenAborted } from '../interruption';

export interface ServeOptions extends StoreOptions, AccessOptions, Limits, Omit<BrokerOptions, 'nats'> {
  listen: string;
  threads: number;
  slots?: number;
  nats?: string;
  dataRoot?: string[];
  drainSeconds: number;
}

/** Where a server's tasks run, and how that is wound up. */
interface Backend {
  tasks: TaskRunner;
  announce: Announce;
  /** Resolves if the back end is lost for good. */
  lost: Promise<unknown>;
  drain(): Promise<void>;
  close(): Promise<void>;
}

const FLUSH_MS = 2000;

const logChange: Announce = ({ of, state, command, runId, taskId, failure }) =>
  log.info(`${of} ${state}`, {
    command,
    run: runId,
    task: taskId,
    reason: failure?.reason,
    stack: failure?.metadata.stack,
  });

function localBackend(store: Store, executor: TaskExecutor): Backend {
  const tasks: TaskRunner = new SharedTasks(store, new LocalQueue(executor, { run: (...call) => tasks.run(...call) }));
  const nothing = (): Promise<void> => Promise.resolve();
  return { tasks, announce: logChange, lost: new Promise(() => undefined), drain: nothing, close: nothing };
}

async function natsBackend(
  store: Store,
  executor: TaskExecutor,
  services: string[],
  options: BrokerOptions,
  signal: AbortSignal,
): Promise<Backend> {
  const { Broker, EventPublisher, NatsQueue, NatsWorker } = await import('@locusmesh/runtime/nats');
  const broker = await Broker.open(options, signal);
  const events = new EventPublisher(broker);
  const announce: Announce = (change) => {
    logChange(change);
    events.publish(change);
  };
  const queue = new NatsQueue(broker, store, announce);
  const tasks = new SharedTasks(store, queue);
  const worker = new NatsWorker({ broker, store, executor, children: tasks, announce }, services);
  return {
    tasks,
    announce,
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

function checkedRoots(roots: string[] = []): string[] {
  const absent = roots.find((root) => !statSync(root, { throwIfNoEntry: false })?.isDirectory());
  if (absent !== undefined) throw badFile('FILE_NOT_FOUND', { path: absent }, 'this --data-root is no folder.');
  return roots.map((root) => resolve(root));
}

export async function serve(names: string[], options: ServeOptions, workerScript: URL): Promise<void> {
  const services = names.length ? [...new Set(names)] : serviceShapes.map(({ name }) => name);
  const isCoordinator = services.includes('coordinator');
  const address = splitAddress(options.listen, '--listen');
  const host = new GrpcHost(new Access(address.host, options));
  const dataRoots = checkedRoots(options.dataRoot);
  const signal = interruption();
  const store = await openStore(options);
  process.on('exit', () => store.close?.());
  const pool = new ThreadPool(workerScript);
  const executor = new TaskExecutor(store, pool, options.slots ?? options.threads);
  const admissions = new Admissions(store, pool, { ...options, dataRoots });
  const { nats } = options;
  const backend = nats
    ? await natsBackend(store, executor, services, { ...options, nats }, signal)
    : localBackend(store, executor);

  serveArtifacts(host, store, options.maxUploadBytes);
  for (const method of methodShapes) {
    if (isCoordinator || services.includes(method.service)) serveMethod(host, method, admissions, backend.tasks);
  }
  const runs = isCoordinator ? new RunBook(store, backend.tasks, admissions, backend.announce) : undefined;
  await runs?.resume();
  if (runs) serveRuns(host, runs, admissions);
  try {
    console.log(`listening on ${address.host}:${await host.listen(options.listen)}`);
    await Promise.race([whenAborted(signal), backend.lost]);
    if (!signal.aborted) process.exitCode = 1;
    if (signal.aborted) log.info('draining');
    else log.error('NATS closed the connection for good');
  } finally {
    const drained = Promise.all([backend.drain(), host.drain(), runs?.suspend()]);
    await Promise.race([drained, pause(1000 * options.drainSeconds, undefined, { ref: false })]);
    host.close();
    await backend.close();
    await pool.close();
    // A pull or a retry may still hold a timer, and there is nothing left for it to do.
    setTimeout(() => process.exit(), 100).unref();
  }
}
