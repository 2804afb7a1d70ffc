import type { Methods } from '@locusmesh/contracts';

export type Command = keyof Methods;

/** A request or response as plain data, laid out as its `MessageShape` says. */
export type Plain = Record<string, unknown>;

/** A file, addressed by its content. */
export interface Artifact {
  name: string;
  /** SHA-256, in hexadecimal. Empty for an output that goes straight to its destination and is never stored. */
  digest: string;
  size: number;
}

/** An input whose content is fixed: the files that it stands for, by their absolute paths where they came from. */
export interface PinnedInput {
  /** What messages call it. */
  name: string;
  entry: string;
  files: Artifact[];
}

/** A method's request, valid and with its defaults. Each input is a local path or a `PinnedInput`. */
export interface Task {
  command: string;
  request: Plain;
}

export interface Outputs {
  files: Artifact[];
  warnings: string[];
  notes: string[];
  headlines: string[];
}

export interface TaskResult {
  response: Plain;
  outputs: Outputs;
  /** The identities of the tasks that it ran, whose results are kept for as long as its own is. */
  children: string[];
}

export interface Progress {
  stage: string;
  done: number;
  /** 0 when it is not known. */
  total: number;
}

export type TaskEvent = { kind: 'progress'; progress: Progress } | { kind: 'warning' | 'note'; text: string };

export interface Watcher {
  signal: AbortSignal;
  onEvent?: (event: TaskEvent) => void;
  /** Called when a worker takes the task up. */
  onStart?: () => void;
  /** The run that the task is part of, for events and logs. */
  runId?: string;
}

/** Runs a task whose inputs are pinned, somewhere, and leaves its result in the store. */
export interface TaskRunner {
  run(task: Task, watcher: Watcher): Promise<TaskResult>;
}
