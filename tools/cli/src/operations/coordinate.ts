import { ClusterService } from '@locusmesh/contracts/wire';
import { RunBook, serveRuns } from '@locusmesh/coordinator-service/runs';
import { TriggerBook, serveTriggers, takeSubmissions } from '@locusmesh/coordinator-service/triggers';
import { JOBS_ON_KEY } from '@locusmesh/runtime/jobs';
import type { Access, Admissions, GrpcHost } from '@locusmesh/runtime/server';
import type { Backend, BackendParts } from './backends';

export interface JobOptions {
  /** Without it, the coordinator has nothing to do with Kubernetes. */
  maxJobMemory?: number;
  maxJobs: number;
  namespace?: string;
}

interface CoordinatorParts extends BackendParts {
  host: GrpcHost;
  access: Access;
  admissions: Admissions;
  backend: Backend;
}

interface Jobs {
  describe(): Promise<object>;
  suspend(): void;
}

async function runJobs(
  { store, reporter, backend: { broker } }: CoordinatorParts,
  options: JobOptions,
): Promise<Jobs | undefined> {
  const { maxJobMemory, maxJobs, namespace } = options;
  if (!broker || !maxJobMemory) return void (await store.remove(JOBS_ON_KEY));
  const { JobRunner, Kubernetes, describeWorkloads } = await import('@locusmesh/runtime/kubernetes');
  const kubernetes = new Kubernetes(namespace);
  const runner = new JobRunner({ kubernetes, broker, store, reporter }, { maxJobMemory, maxJobs });
  await store.write(JOBS_ON_KEY, {});
  runner.start();
  return { describe: () => describeWorkloads(kubernetes), suspend: () => runner.suspend() };
}

/** Takes up a store's runs, triggers and Jobs. Gives the function that leaves them to the next coordinator. */
export async function coordinate(parts: CoordinatorParts, options: JobOptions): Promise<() => Promise<unknown>> {
  const { host, access, store, admissions, reporter } = parts;
  const { tasks, broker } = parts.backend;
  const jobs = await runJobs(parts, options);
  const runs = new RunBook(store, tasks, admissions, reporter.announce);
  const triggers = new TriggerBook({ store, tasks, runs, admissions, reporter });
  await runs.resume();
  await triggers.resume();
  serveRuns(host, runs, admissions);
  serveTriggers(host, triggers);
  host.unary(ClusterService.method.getClusterStatus, async () => ({
    queues: await broker?.lags(),
    ...(await jobs?.describe()),
  }));
  if (broker) void takeSubmissions({ broker, access, reporter, triggers });
  return () => {
    jobs?.suspend();
    return Promise.all([triggers.suspend(), runs.suspend()]);
  };
}
