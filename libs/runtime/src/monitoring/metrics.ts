import { Counter, Gauge, Histogram, Registry, collectDefaultMetrics } from 'prom-client';
import { VERSION } from '@locusmesh/contracts';
import type { QueueLag } from '../server/queue';
import type { Reporter } from '../server/reporter';
import type { Store } from '../store/store';

export interface Measured {
  reporter: Reporter;
  store: Store;
  slots: number;
  memoryBytes: number;
  /** Only the coordinator gives it, so that a sum over pods counts each task once. */
  lags?: () => Promise<QueueLag[]>;
}

const DURATION_SECONDS = [0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000, 10_000];

function countEvents(registry: Registry, reporter: Reporter): void {
  const registers = [registry];
  const counter = (name: string, help: string, ...labelNames: string[]): Counter =>
    new Counter({ name: `locusmesh_${name}_total`, help, labelNames, registers });
  const counters: Record<string, Counter | undefined> = {
    task: counter('tasks', 'Tasks that have reached each state.', 'command', 'state'),
    run: counter('runs', 'Runs that have reached each state.', 'command', 'state'),
    job: counter('jobs', 'Kubernetes Jobs that have reached each state.', 'command', 'state'),
    submission: counter('submissions', "Answers to cohorts' submissions.", 'state'),
    trigger: counter('trigger_runs', 'Runs of triggers that have reached each state.', 'state'),
  };
  const durations = new Histogram({
    name: 'locusmesh_task_duration_seconds',
    help: "From a task's start on a worker to its end.",
    labelNames: ['command'],
    buckets: DURATION_SECONDS,
    registers,
  });
  reporter.observe = ({ of, state, command, seconds }) => {
    counters[of]?.inc(command === undefined ? { state } : { command, state });
    if (seconds !== undefined) durations.observe({ command }, seconds);
  };
}

/** Prometheus's usual metrics of a process, and ours. */
export function metricsOf({ reporter, store, slots, memoryBytes, lags }: Measured): Registry {
  const registry = new Registry();
  const registers = [registry];
  const gauge = (name: string, help: string, fill: (own: Gauge) => unknown, ...labelNames: string[]): void => {
    const own: Gauge = new Gauge({
      name: `locusmesh_${name}`,
      help,
      labelNames,
      registers,
      collect: async () => void (await fill(own)),
    });
  };
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 100 });
  countEvents(registry, reporter);
  gauge('build_info', 'The version of locusmesh.', (own) => own.set({ version: VERSION }, 1), 'version');
  gauge('tasks_running', 'Tasks under way here, computing or waiting for others.', (own) => own.set(reporter.running));
  gauge('slots', 'How many tasks may compute here at once.', (own) => own.set(slots));
  gauge('memory_limit_bytes', 'The memory that this process may use.', (own) => own.set(memoryBytes));
  gauge('memory_peak_bytes', 'The most resident memory so far.', (own) =>
    own.set(1024 * process.resourceUsage().maxRSS),
  );
  if (lags) {
    const fill = async (own: Gauge): Promise<void> => {
      // While NATS is away the lag is absent, and the other metrics are still given.
      const queues = await lags().catch(() => []);
      own.reset();
      for (const { service, waiting, running } of queues) own.set({ service }, waiting + running);
    };
    gauge('queue_lag', "Tasks waiting or running in a service's queue, as KEDA counts them.", fill, 'service');
  }
  const usage = store.usage?.bind(store);
  if (usage) {
    gauge('cache_bytes', 'The size of the local cache of S3.', (own) => own.set(usage().cached));
    const traffic: Counter = new Counter({
      name: 'locusmesh_s3_bytes_total',
      help: 'Bytes of objects read from S3 and written to it.',
      labelNames: ['direction'],
      registers,
      collect: () => {
        traffic.reset();
        for (const direction of ['read', 'written'] as const) traffic.inc({ direction }, usage()[direction]);
      },
    });
  }
  return registry;
}
