import { mkdirSync } from 'node:fs';
import { dirname, join, posix, sep } from 'node:path';
import type { Methods } from '@locusmesh/contracts';
import { Code, LocusmeshError } from '@locusmesh/errors';
import type { Context, Handler, HandlerLoaders, RequestInit, TaskHandle } from '../handler';
import type { LocalFiles } from '../inputs/local-files';
import { relativeFiles } from '../inputs/pin';
import { copyIntoStore, pinAsGiven } from '../inputs/pin-in-store';
import { identityOf } from '../requests/identity';
import { resolveRequest } from '../requests/resolve';
import { methodOf } from '../requests/shapes';
import type { FolderStore } from '../store/folder-store';
import type { Artifact, Command, Outputs, Task, TaskEvent, TaskResult } from '../task';
import type { Assistance, Job } from './protocol';

const PROGRESS_INTERVAL_MS = 50;
/** Enough further tasks under way to feed a large cluster, and few enough that their inputs need not all exist at once. */
const MOST_AT_ONCE = 256;

/** What a running task needs from the thread that hosts it. */
export interface Host {
  handlers: HandlerLoaders;
  emit(event: TaskEvent): void;
  enlist(assistance: Assistance): void;
  runChild(task: Task): Promise<TaskResult>;
}

export function loadHandler({ handlers }: Pick<Host, 'handlers'>, command: string): Promise<Handler<Command>> {
  return handlers[command as Command]();
}

const misuse = (message: string): LocusmeshError => new LocusmeshError(Code.Internal, 'INTERNAL', { message });

function pathInside(folder: string, name: string): string {
  const path = join(folder, name);
  if (!path.startsWith(folder + sep)) throw misuse(`The name ${name} leads outside the task's folder.`);
  mkdirSync(dirname(path), { recursive: true });
  return path;
}

export class TaskContext implements Context {
  readonly threads: number;
  readonly isOnServer: boolean;
  /** What the task has said, and the files of further tasks that it keeps. */
  readonly outputs: Outputs = { files: [], warnings: [], notes: [], headlines: [] };
  /** The tasks that it has run, by identity. */
  readonly children = new Map<string, Command>();
  private lastProgress = { stage: '', time: 0 };

  constructor(
    private readonly job: Job,
    private readonly host: Host,
    private readonly files: LocalFiles,
    private readonly storeIfFanningOut: FolderStore | undefined,
  ) {
    this.threads = job.threads;
    this.isOnServer = job.store?.shared ?? false;
  }

  output(name: string): string {
    return pathInside(join(this.job.folder, 'outputs'), name);
  }

  scratch(name: string): string {
    return pathInside(join(this.job.folder, 'scratch'), name);
  }

  linked(input: string, path: string): string {
    return this.files.linked(input, path);
  }

  progress(stage: string, done: number, total = 0): void {
    const time = performance.now();
    const isRecent = stage === this.lastProgress.stage && time - this.lastProgress.time < PROGRESS_INTERVAL_MS;
    if (isRecent && done !== total) return;
    this.lastProgress = { stage, time };
    this.host.emit({ kind: 'progress', progress: { stage, done, total } });
  }

  warn(text: string): void {
    this.say('warning', this.outputs.warnings, text);
  }

  warnings(): string[] {
    return [...this.outputs.warnings];
  }

  enlist(threads: number, work: unknown): void {
    for (let i = 0; i < threads; i++) this.host.enlist({ kind: 'assistance', command: this.job.task.command, work });
  }

  commandsRun(): Command[] {
    return [...new Set(this.children.values())].sort();
  }

  note(text: string): void {
    this.say('note', this.outputs.notes, text);
  }

  headline(text: string): void {
    this.outputs.headlines.push(text);
  }

  fingerprint(input: string): Artifact[] {
    const pinned = this.files.pinnedAt(input);
    if (!pinned) throw misuse('Only the inputs of a method that fans out have been hashed.');
    return relativeFiles(pinned);
  }

  async run<C extends Command>(command: C, init: RequestInit<Methods[C]['request']>): Promise<TaskHandle<C>> {
    const store = this.storeIfFanningOut;
    if (!store) throw misuse(`${this.job.task.command} runs further tasks, so it must be declared with fans_out.`);
    const task = await this.pin({ command, request: resolveRequest(methodOf(command).request, init) }, store);
    const id = identityOf(task);
    this.children.set(id, command);
    const { response, outputs } = store.getResult(id) ?? (await this.host.runChild(task));
    return {
      response: response as unknown as Methods[C]['response'],
      outputs,
      file: (name) => {
        const artifact = outputs.files.find((file) => file.name === name);
        if (!artifact) return Promise.reject(misuse(`${command} wrote no ${name}.`));
        const path = join(this.job.folder, 'children', id, name);
        store.linkAll(new Map([[path, artifact]]));
        return Promise.resolve(path);
      },
      keepIn: (folder, options) => {
        const kept = outputs.files.filter(({ name }) => !options?.without.includes(name));
        for (const file of kept) this.outputs.files.push({ ...file, name: posix.join(folder, file.name) });
      },
    };
  }

  async map<Item, Result>(
    stage: string,
    items: Item[],
    work: (item: Item, index: number) => Promise<Result>,
  ): Promise<Result[]> {
    const results: Result[] = [];
    let [next, done] = [0, 0];
    const takeItems = async (): Promise<void> => {
      while (next < items.length) {
        const index = next++;
        results[index] = await work(items[index], index).catch((error: unknown) => {
          next = items.length;
          throw error;
        });
        this.progress(stage, ++done, items.length);
      }
    };
    if (items.length) this.progress(stage, 0, items.length);
    await Promise.all(Array.from({ length: Math.min(MOST_AT_ONCE, items.length) }, takeItems));
    return results;
  }

  private say(kind: 'warning' | 'note', said: string[], original: string): void {
    const text = this.files.shortenNames(original);
    if (said.includes(text)) return;
    said.push(text);
    this.host.emit({ kind, text });
  }

  private async pin(task: Task, store: FolderStore): Promise<Task> {
    return pinAsGiven(task, this.files, {
      handler: await loadHandler(this.host, task.command),
      describe: this.isOnServer ? copyIntoStore(store) : (path) => this.files.describedAt(path) ?? store.digestOf(path),
      linked: (input, path) => this.linked(input, path),
    });
  }
}
