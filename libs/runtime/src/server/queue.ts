import { Code, type ErrorRecord } from '@locusmesh/errors';
import type { State } from '../store/run-record';
import type { Task, TaskResult, Watcher } from '../task';

/** A task with its inputs in the store, and its identity. */
export interface StoredTask extends Task {
  id: string;
}

/** Gets tasks to a worker: this process's threads, or any that pulls from NATS. */
export interface Queue {
  run(task: StoredTask, watcher: Watcher): Promise<TaskResult>;
}

export interface StateChange {
  of: 'run' | 'task';
  state: State;
  command: string;
  taskId: string;
  runId?: string;
  failure?: ErrorRecord;
}

/** How many of a queue's messages wait, and how many are in someone's hands. */
export interface QueueLag {
  service: string;
  waiting: number;
  running: number;
}

/** Tells the world of a change. It neither waits nor fails. */
export type Announce = (change: StateChange) => void;

export function endStateOf(failure: ErrorRecord | undefined): State {
  if (!failure) return 'succeeded';
  return failure.code === Code.Canceled ? 'cancelled' : 'failed';
}

/** Whether the cluster is at fault, and not the request, so that the same work may succeed later. */
export function isOutage({ code, reason }: Pick<ErrorRecord, 'code' | 'reason'>): boolean {
  return (
    code === Code.Unavailable || code === Code.Canceled || /^(DISK_FULL|NO_BUCKET|STORE_NOT_ALLOWED)$/.test(reason)
  );
}
