import type { Methods } from '@locusmesh/contracts';
import type { Artifact, Command, Outputs } from './task';

/** A request before its defaults are filled in. */
export type RequestInit<T> = T extends (infer Element)[]
  ? RequestInit<Element>[]
  : T extends object
    ? { [Key in keyof T]?: RequestInit<T[Key]> }
    : T;

/** A finished task, as the task that ran it sees it. */
export interface TaskHandle<C extends Command> {
  response: Methods[C]['response'];
  outputs: Outputs;
  /** A local path for one of its outputs, to read or to give to a further task. */
  file(name: string): Promise<string>;
  /** Makes its outputs part of this task's own, under the given folder. */
  keepIn(folder: string, options?: { without: string[] }): void;
}

/** All that a handler may do beside reading its inputs. It is the same on a laptop and on a cluster. */
export interface Context {
  /** How many threads the task may keep busy. Its results must not depend on this. */
  readonly threads: number;
  /** Whether the request came from a client, so that what it holds is not the operator's own. */
  readonly isOnServer: boolean;
  /** Where to write the output of this name. Outputs reach their destination only if the task succeeds. */
  output(name: string): string;
  /** Where to write a file that goes when the task ends. */
  scratch(name: string): string;
  /** The local path of a file that `input` names, as `Handler.linkedFiles` listed it. Never join such paths yourself. */
  linked(input: string, path: string): string;
  /** Cheap enough to call on every step. Cancellation needs no check: it ends the task's thread. */
  progress(stage: string, done: number, total?: number): void;
  /** Tells of something that casts doubt on the result. It goes to the terminal, the summary file and the response. */
  warn(text: string): void;
  /** The warnings so far. */
  warnings(): string[];
  /** A remark for standard error. */
  note(text: string): void;
  /** Results at a glance, for standard output. */
  headline(text: string): void;
  /** The files that an input stands for, named relative to it, with their hashes. For methods that fan out. */
  fingerprint(input: string): Artifact[];
  /** Runs a further task, or finds its stored result. For methods that fan out. */
  run<C extends Command>(command: C, request: RequestInit<Methods[C]['request']>): Promise<TaskHandle<C>>;
  /**
   * Has this many further threads call the handler's `assist` with a copy of `work`, whose shared arrays stay shared.
   * Nobody waits for them: they end with the task, which fails if they do.
   */
  enlist(threads: number, work: unknown): void;
  /** The methods that `run` has been given, in alphabetical order. */
  commandsRun(): Command[];
  /** Calls `work` on the items, many at a time, and reports their count as progress. Results keep the items' order. */
  map<Item, Result>(
    stage: string,
    items: Item[],
    work: (item: Item, index: number) => Promise<Result>,
  ): Promise<Result[]>;
}

export interface Handler<C extends Command> {
  run(request: Methods[C]['request'], context: Context): Promise<Methods[C]['response']> | Methods[C]['response'];
  /** What a thread does that `context.enlist` brought in. */
  assist?(work: never): void;
  /**
   * For inputs that name further files (a study file, a list): those files' paths as written, by the input's path.
   * They are hashed and uploaded with it. Give `suffixes` where one is a prefix.
   */
  linkedFiles?(request: Methods[C]['request']): Promise<Record<string, LinkedFile[]>>;
  /** Paths for destination flags that the command line left out, by field, where the replaced tool derives them. */
  defaultDestinations?(request: Methods[C]['request']): Record<string, string>;
}

export interface LinkedFile {
  path: string;
  suffixes?: string[];
  /**
   * One of many large files, of which further tasks read only a few. On the user's own machine it is known by
   * its size and times instead of its content.
   */
  seldomRead?: boolean;
}

/** A service's handlers, each loaded when first needed. The compiler holds the list to what proto/ declares. */
export type ServiceHandlers<Service extends string> = {
  [C in Command as Methods[C]['service'] extends Service ? C : never]: () => Promise<Handler<C>>;
};

export type HandlerLoaders = ServiceHandlers<string>;
