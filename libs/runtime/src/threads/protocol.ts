import type { ErrorRecord } from '@locusmesh/errors';
import type { StoreAccess } from '../store/store';
import type { Task, TaskEvent, TaskResult } from '../task';

export interface Job {
  task: Task;
  /** An empty folder of the task's own. Its outputs go to `outputs` inside it. */
  folder: string;
  threads: number;
  /** Without a store, nothing is hashed and the outputs stay in the folder. */
  store?: StoreAccess;
}

export interface JobResult extends TaskResult {
  /** The local files that the task was given, which its outputs must not replace. */
  inputFiles: string[];
  /** Unset where nothing was stored. */
  taskId?: string;
}

/** A request that may name files on this server. */
export interface Admission {
  task: Task;
  folder: string;
  store: StoreAccess;
  dataRoots: string[];
}

export interface Assistance {
  kind: 'assistance';
  command: string;
  work: unknown;
}

export type Work = { kind: 'job'; job: Job } | { kind: 'admission'; admission: Admission } | Assistance;

/** What each of them gives. */
export type WorkResult = JobResult | Task | undefined;

export type Outcome<Result> = { result: Result } | { error: ErrorRecord };

export type ToThread = Work | { kind: 'child'; id: number; outcome: Outcome<TaskResult> };

export type FromThread =
  | { kind: 'event'; event: TaskEvent }
  | { kind: 'child'; id: number; task: Task }
  | Assistance
  | { kind: 'end'; outcome: Outcome<WorkResult> };
