import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { methodShapes, serviceShapes } from '@locusmesh/contracts';
import { badFile, badInput } from '@locusmesh/errors';
import { machineBytes } from '@locusmesh/math';
import { ThreadPool } from '@locusmesh/runtime';
import { Triage } from '@locusmesh/runtime/jobs';
import type { BrokerOptions } from '@locusmesh/runtime/nats';
import {
  Access,
  type AccessOptions,
  Admissions,
  GrpcHost,
  type Limits,
  Reporter,
  TaskExecutor,
  log,
  serveArtifacts,
  serveMethod,
} from '@locusmesh/runtime/server';
import { type StoreOptions, openStore } from '@locusmesh/runtime/store';
import { splitAddress } from '@locusmesh/runtime/wire';
import { interruption, whenAborted } from '../interruption';
import { type Backend, localBackend, natsBackend } from './backends';
import type { JobOptions } from './coordinate';

export interface ServeOptions extends StoreOptions, AccessOptions, Limits, JobOptions, Omit<BrokerOptions, 'nats'> {
  listen: string;
  threads: number;
  slots?: number;
  nats?: string;
  dataRoot?: string[];
  drainSeconds: number;
  metrics?: string;
  workerOnly?: boolean;
  memory?: number;
  pod?: string;
  task?: string;
}

function checkedRoots(roots: string[] = []): string[] {
  const absent = roots.find((root) => !statSync(root, { throwIfNoEntry: false })?.isDirectory());
  if (absent !== undefined) throw badFile('FILE_NOT_FOUND', { path: absent }, 'this --data-root is no folder.');
  return roots.map((root) => resolve(root));
}

function checkOptions({ nats, slots, workerOnly, task, maxJobMemory }: ServeOptions): void {
  const forClusters = {
    '--slots 0': slots === 0,
    '--worker-only': workerOnly,
    '--task': task,
    '--max-job-memory': maxJobMemory,
  };
  const [flag] = Object.entries(forClusters).find(([, isGiven]) => isGiven) ?? [];
  if (flag && !nats) throw badInput('MISSING_OPTION', `${flag} is for a member of a cluster, and needs --nats.`);
}

export async function serve(names: string[], options: ServeOptions, workerScript: URL): Promise<void> {
  checkOptions(options);
  const { nats, task, workerOnly = task !== undefined, slots = options.threads } = options;
  const services = names.length ? [...new Set(names)] : serviceShapes.map(({ name }) => name);
  const isCoordinator = services.includes('coordinator') && !workerOnly;
  const address = splitAddress(options.listen, '--listen');
  const access = new Access(address.host, options);
  const host = new GrpcHost(access);
  const dataRoots = checkedRoots(options.dataRoot);
  const signal = interruption();
  const store = await openStore(options);
  process.on('exit', () => store.close?.());
  const pool = new ThreadPool(workerScript);
  const memoryBytes = options.memory ?? machineBytes();
  const triage = nats ? new Triage(store, { name: options.pod, memoryBytes, isJob: task !== undefined }) : undefined;
  const parts = { store, executor: new TaskExecutor(store, pool, slots, triage), reporter: new Reporter() };
  const backend = nats ? await natsBackend(parts, { ...options, nats }, signal) : localBackend(parts);
  const admissions = new Admissions(store, pool, { ...options, dataRoots });
  let isServing = false;
  let suspend: (() => Promise<unknown>) | undefined;

  try {
    if (options.metrics) {
      const { Monitor } = await import('@locusmesh/runtime/monitoring');
      const lags = isCoordinator ? backend.broker?.lags.bind(backend.broker) : undefined;
      const monitor = new Monitor({ ...parts, slots, memoryBytes, lags, isReady: () => isServing });
      log.info('serving metrics', { address: await monitor.listen(options.metrics) });
    }
    if (!workerOnly) {
      serveArtifacts(host, store, options.maxUploadBytes);
      const methods = methodShapes.filter(({ service }) => isCoordinator || services.includes(service));
      for (const method of methods) serveMethod(host, method, admissions, backend.tasks);
    }
    if (isCoordinator)
      suspend = await (
        await import('./coordinate')
      ).coordinate({ ...parts, host, access, admissions, backend }, options);
    console.log(`listening on ${address.host}:${await host.listen(options.listen)}`);
    if (slots && !task) backend.work(services);
    isServing = true;
    await untilStopped(backend, signal, task);
  } finally {
    isServing = false;
    const drained = Promise.all([backend.drain(), host.drain(), suspend?.()]);
    await Promise.race([drained, pause(1000 * options.drainSeconds, undefined, { ref: false })]);
    host.close();
    await backend.close();
    await pool.close();
    // A pull or a retry may still hold a timer, and there is nothing left for it to do.
    setTimeout(() => process.exit(), 100).unref();
  }
}

/** A Job stops by itself, and fails only if its task was cut off. */
async function untilStopped(backend: Backend, signal: AbortSignal, task?: string): Promise<void> {
  const ends: Promise<unknown>[] = [whenAborted(signal), backend.lost.then(() => 'lost')];
  if (task && backend.runReferred) {
    process.exitCode = 1;
    ends.push(backend.runReferred(task).then((hasEnded) => (process.exitCode = hasEnded ? 0 : 1)));
  }
  const end = await Promise.race(ends);
  if (signal.aborted) log.info('draining');
  if (end !== 'lost') return;
  log.error('NATS closed the connection for good');
  process.exitCode = 1;
}
