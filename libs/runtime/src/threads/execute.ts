import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { pinServerPaths } from '../inputs/data-roots';
import { expandInput } from '../inputs/expand';
import { LocalFiles } from '../inputs/local-files';
import { pinTask } from '../inputs/pin';
import { identityOf } from '../requests/identity';
import { inputsOf, mapInputs, methodOf } from '../requests/shapes';
import { summaryOf } from '../requests/summary';
import { stampOf } from '../store/digests';
import type { FolderStore } from '../store/folder-store';
import { openTaskStore } from '../store/task-store';
import type { Artifact, PinnedInput, Plain, Task, TaskResult } from '../task';
import { type Host, TaskContext, loadHandler } from './context';
import type { Admission, Job, JobResult } from './protocol';

function listOutputs(folder: string, store: FolderStore | undefined): Artifact[] {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.map((entry) => {
    const path = join(entry.parentPath, entry.name);
    const { size } = statSync(path);
    return { name: relative(folder, path).replaceAll(sep, '/'), size, digest: store?.moveIn(path) ?? '' };
  });
}

async function runHandler(task: Task, job: Job, host: Host, store: FolderStore | undefined): Promise<TaskResult> {
  const method = methodOf(task.command);
  const files = new LocalFiles(job.folder, job.store?.shared ? store : undefined);
  const outputFolder = join(job.folder, 'outputs');
  const context = new TaskContext(job, host, files, method.fansOut ? store : undefined);
  return files.naming(async () => {
    mkdirSync(outputFolder, { recursive: true });
    const request = mapInputs<string | PinnedInput>(method.request, task.request, (input) => files.open(input));
    const handler = await loadHandler(host, task.command);
    const response = (await handler.run(request, context)) as unknown as Plain;
    const { warnings, notes, headlines, files: kept } = context.outputs;
    const summaryPath = join(outputFolder, method.summaryFile);
    if (!existsSync(summaryPath)) {
      writeFileSync(summaryPath, `${JSON.stringify({ ...summaryOf(method.response, response), warnings }, null, 2)}\n`);
    }
    const written = [...listOutputs(outputFolder, store), ...kept].sort((a, b) => (a.name < b.name ? -1 : 1));
    return {
      response,
      outputs: { files: written, warnings, notes, headlines },
      children: [...context.children.keys()],
    };
  });
}

/** Runs one task on this thread. With a store, its result is looked up first and stored last. */
export async function executeJob(job: Job, host: Host): Promise<JobResult> {
  const { request: shape } = methodOf(job.task.command);
  const inputs = inputsOf<string | PinnedInput>(shape, job.task.request);
  const paths = inputs.flatMap(({ input, field }) => (typeof input === 'string' ? expandInput(input, field) : []));
  if (!job.store) return { ...(await runHandler(job.task, job, host, undefined)), inputFiles: paths };

  const store = await openTaskStore(job.store);
  const task = inputs.some(({ input }) => typeof input === 'string')
    ? await pinTask(job.task, {
        handler: await loadHandler(host, job.task.command),
        describe: (path) => store.digestOf(path),
        stamp: job.store.shared ? undefined : stampOf,
      })
    : job.task;
  const id = identityOf(task);
  let result = store.getResult(id);
  if (!result) store.putResult(id, (result = await runHandler(task, job, host, store)));
  const pinned = inputsOf<PinnedInput>(shape, task.request).flatMap(({ input }) => input.files);
  return { ...result, taskId: id, inputFiles: pinned.map(({ name }) => name) };
}

/** Pins the files on this server that a request names. Hashing them would stall the thread that answers calls. */
export async function admit(
  { task, folder, store, dataRoots }: Admission,
  host: Pick<Host, 'handlers'>,
): Promise<Task> {
  const handler = await loadHandler(host, task.command);
  return pinServerPaths(task, { handler, store: await openTaskStore(store), roots: dataRoots, folder });
}
