import { type MessagePort, parentPort } from 'node:worker_threads';
import { LocusmeshError, toLocusmeshError } from '@locusmesh/errors';
import { releaseKernelMemory } from '@locusmesh/math';
import type { HandlerLoaders } from '../handler';
import type { TaskResult } from '../task';
import { loadHandler } from './context';
import { admit, executeJob } from './execute';
import type { FromThread, Outcome, ToThread, Work, WorkResult } from './protocol';

/** Makes this worker thread run the jobs that a `ThreadPool` sends it, one at a time. */
export function serveJobs(handlers: HandlerLoaders): void {
  const port = parentPort as MessagePort;
  const send = (message: FromThread): void => port.postMessage(message);
  const awaited = new Map<number, (outcome: Outcome<TaskResult>) => void>();
  let nextChild = 0;

  async function run(work: Work): Promise<Outcome<WorkResult>> {
    let ended = false;
    try {
      if (work.kind === 'admission') return { result: await admit(work.admission, { handlers }) };
      if (work.kind === 'assistance') {
        (await loadHandler({ handlers }, work.command)).assist?.(work.work as never);
        return { result: undefined };
      }
      const result = await executeJob(work.job, {
        handlers,
        emit: (event) => ended || send({ kind: 'event', event }),
        enlist: send,
        runChild: (task) =>
          new Promise((resolve, reject) => {
            // Work that a failed task left behind must not be taken for the next job's.
            if (ended) return;
            awaited.set(nextChild, (outcome) =>
              'error' in outcome ? reject(LocusmeshError.fromRecord(outcome.error)) : resolve(outcome.result),
            );
            send({ kind: 'child', id: nextChild++, task });
          }),
      });
      return { result };
    } catch (error) {
      return { error: toLocusmeshError(error).toRecord() };
    } finally {
      ended = true;
      awaited.clear();
      releaseKernelMemory();
    }
  }

  port.on('message', (message: ToThread) => {
    if (message.kind !== 'child') return void run(message).then((outcome) => send({ kind: 'end', outcome }));
    awaited.get(message.id)?.(message.outcome);
    awaited.delete(message.id);
  });
}
