import { RunBook, serveRuns } from '@locusmesh/coordinator-service/runs';
import { TriggerBook, serveTriggers, takeSubmissions } from '@locusmesh/coordinator-service/triggers';
import type { Access, Admissions, GrpcHost } from '@locusmesh/runtime/server';
import type { Backend, BackendParts } from './backends';

export interface CoordinatorParts extends BackendParts {
  host: GrpcHost;
  access: Access;
  admissions: Admissions;
  backend: Backend;
}

/** Takes up a store's runs and triggers. Gives the function that leaves them to the next coordinator. */
export async function coordinate(parts: CoordinatorParts): Promise<() => Promise<unknown>> {
  const { host, access, store, admissions, reporter } = parts;
  const { tasks, broker } = parts.backend;
  const runs = new RunBook(store, tasks, admissions, reporter.announce);
  const triggers = new TriggerBook({ store, tasks, runs, admissions, reporter });
  await runs.resume();
  await triggers.resume();
  serveRuns(host, runs, admissions);
  serveTriggers(host, triggers);
  if (broker) void takeSubmissions({ broker, access, reporter, triggers });
  return () => Promise.all([triggers.suspend(), runs.suspend()]);
}
