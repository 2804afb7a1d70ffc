import { setMaxListeners } from 'node:events';
import { availableParallelism, totalmem } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { Code, LocusmeshError, toLocusmeshError } from '@locusmesh/errors';
import type { Task, TaskEvent, TaskRunner, Watcher } from '../task';
import type { Admission, FromThread, Job, JobResult, ToThread, Work, WorkResult } from './protocol';

export interface JobWatcher extends Watcher {
  /** Runs the further tasks of a method that fans out. */
  children: TaskRunner;
}

/** Enough for every core and some waiting parents. More would hold memory after a burst. */
const MOST_IDLE = availableParallelism() + 2;

/** A quarter of Node's default, which spares a short command some 2,000 page faults. */
const YOUNG_HEAP_MB = 12;

export const cancelled = (): LocusmeshError => new LocusmeshError(Code.Canceled, 'CANCELLED', { message: 'Stopped.' });

const threadDied = (cause: string): LocusmeshError =>
  new LocusmeshError(Code.Aborted, 'THREAD_DIED', { message: `The task's thread died: ${cause}.` });

/**
 * Worker threads that are kept between jobs. It starts one for every job that finds none idle, since a task that
 * waits for its children keeps its thread: callers limit how many compute at once.
 */
export class ThreadPool {
  private readonly idle: Worker[] = [];
  private readonly all = new Set<Worker>();

  /** `script` calls `serveJobs`. */
  constructor(private readonly script: URL) {
    // Node aborts the whole process if a thread ends while V8 is still optimising its code in the background
    // (an assertion in NodePlatform::ForIsolate; about one run in 300 on a busy machine).
    setFlagsFromString('--no-concurrent-recompilation');
  }

  run(job: Job, watcher: JobWatcher): Promise<JobResult> {
    return this.exchange({ kind: 'job', job }, watcher) as Promise<JobResult>;
  }

  admit(admission: Admission, signal: AbortSignal): Promise<Task> {
    return this.exchange({ kind: 'admission', admission }, { signal }) as Promise<Task>;
  }

  private async exchange(work: Work, watcher: Watcher & Partial<JobWatcher>): Promise<WorkResult> {
    const { signal, onEvent, runId, children } = watcher;
    if (signal.aborted) throw cancelled();
    const worker = this.idle.pop() ?? this.start();
    const send = (message: ToThread): void => worker.postMessage(message);
    const ended = new AbortController();
    setMaxListeners(0, ended.signal);
    const running = new Set<{ isAlone: boolean }>();
    const runChild = async (id: number, task: Task): Promise<void> => {
      const child = { isAlone: running.size === 0 };
      for (const sibling of running) sibling.isAlone = false;
      running.add(child);
      // The progress of a child that runs alone is its parent's.
      const forward = (event: TaskEvent): void => void (child.isAlone && event.kind === 'progress' && onEvent?.(event));
      const outcome = await (children as TaskRunner).run(task, { signal: ended.signal, runId, onEvent: forward }).then(
        (result) => ({ result }),
        (error: unknown) => ({ error: toLocusmeshError(error).toRecord() }),
      );
      running.delete(child);
      if (!ended.signal.aborted) send({ kind: 'child', id, outcome });
    };
    try {
      return await new Promise<WorkResult>((resolve, reject) => {
        const onMessage = (message: FromThread): void => {
          if (message.kind === 'event') return onEvent?.(message.event);
          if (message.kind === 'child') return void runChild(message.id, message.task);
          if (message.kind === 'assistance')
            return void this.exchange(message, { signal: ended.signal }).catch(abandon);
          // A task that failed may have left files open, which hold their disk space until its thread ends.
          if ('error' in message.outcome || signal.aborted || this.idle.length >= MOST_IDLE) stop();
          else this.idle.push(worker);
          if ('error' in message.outcome) reject(LocusmeshError.fromRecord(message.outcome.error));
          else resolve(message.outcome.result);
        };
        const abandon = (error: Error): void => {
          if (!ended.signal.aborted) stop();
          reject(error);
        };
        const onError = (error: Error): void => reject(threadDied(error.message));
        const onExit = (code: number): void => reject(signal.aborted ? cancelled() : threadDied(`exit ${code}`));
        const stop = (): void => void worker.terminate();
        worker.on('message', onMessage).on('error', onError).on('exit', onExit);
        signal.addEventListener('abort', stop);
        ended.signal.addEventListener('abort', () => {
          worker.off('message', onMessage).off('error', onError).off('exit', onExit);
          signal.removeEventListener('abort', stop);
        });
        send(work);
      });
    } finally {
      ended.abort();
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.all].map((worker) => worker.terminate()));
  }

  private start(): Worker {
    const resourceLimits = { maxOldGenerationSizeMb: totalmem() / 2 ** 20, maxYoungGenerationSizeMb: YOUNG_HEAP_MB };
    const worker = new Worker(this.script, { resourceLimits });
    const forget = (): void => {
      this.all.delete(worker);
      if (this.idle.includes(worker)) this.idle.splice(this.idle.indexOf(worker), 1);
    };
    this.all.add(worker);
    return worker.on('error', forget).on('exit', forget);
  }
}
