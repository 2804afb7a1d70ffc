import { randomUUID } from 'node:crypto';
import { statSync } from 'node:fs';
import type { DescMessage, Message, MessageInitShape, MessageShape } from '@bufbuild/protobuf';
import { anyPack } from '@bufbuild/protobuf/wkt';
import type { Methods } from '@locusmesh/contracts';
import { type PooledStudyRequest, RunService, type SumstatsRequest, TriggerService } from '@locusmesh/contracts/wire';
import { Code, LocusmeshError, badFile } from '@locusmesh/errors';
import { handlers } from '@locusmesh/methods';
import {
  type Artifact,
  type Command,
  type Outputs,
  type PinnedInput,
  type RequestInit,
  destinationOf,
  hasEnded,
  hashFile,
  inputsOf,
  methodOf,
  pinTask,
  resolveRequest,
} from '@locusmesh/runtime';
import { type Rpc, requestToWire, rpcOf } from '@locusmesh/runtime/wire';
import { Connection, type ConnectionOptions } from './connection';
import { type RunInfo, type RunUpdate, runFromWire, updateFromWire } from './runs';
import { downloadFile, uploadMissing } from './transfers';
import {
  type CohortSubmission,
  type NewTrigger,
  type Receipt,
  type TriggerInfo,
  receiptFromWire,
  triggerFromWire,
} from './triggers';

/** A method's request. Each input is a local path, and is uploaded with its companions unless the server has it. */
export type MethodRequest<C extends Command> = RequestInit<Methods[C]['request']>;

export interface MethodResult<C extends Command> {
  response: Methods[C]['response'];
  outputs: Outputs;
}

export interface WatchOptions {
  signal?: AbortSignal;
  onUpdate?: (update: RunUpdate) => void;
}

export interface SubmitOptions extends WatchOptions {
  /** Submitting again under the same id gives the first run. */
  requestId?: string;
  timeoutSeconds?: number;
}

const { submitRun, getRun, listRuns, watchRun, cancelRun } = RunService.method;
const { addTrigger, listTriggers, removeTrigger, submitCohort } = TriggerService.method;
const DOWNLOADS_AT_ONCE = 8;

function describeLocalFile(path: string): Pick<Artifact, 'digest' | 'size'> {
  const stats = statSync(path);
  if (!stats.isFile())
    throw badFile('NOT_A_FILE', { path }, 'a pipe can be read only once; save it to a file to send it to a server.');
  return { digest: hashFile(path), size: stats.size };
}

/** A coordinator's client. Every call rides out a restart of the server. */
export class Client {
  private readonly connection: Connection;

  constructor(options: ConnectionOptions) {
    this.connection = new Connection(options);
  }

  /** Runs a method to its end. Aborting cancels the run. */
  async run<C extends Command>(
    command: C,
    request: MethodRequest<C>,
    options: SubmitOptions = {},
  ): Promise<MethodResult<C>> {
    const submitted = await this.submit(command, request, options);
    return this.finish(submitted, options);
  }

  /** Starts a run, which goes on whatever becomes of this client. */
  async submit<C extends Command>(
    command: C,
    request: MethodRequest<C>,
    options: SubmitOptions = {},
  ): Promise<RunInfo> {
    const { signal, requestId = randomUUID(), timeoutSeconds } = options;
    const message = await this.upload(command, request, options);
    const submission = { request: anyPack(rpcOf(methodOf(command)).input, message), requestId, timeoutSeconds };
    // Not cancelled in mid-call, which could leave a run whose id nobody knows.
    return runFromWire((await this.connection.persist(() => this.connection.unary(submitRun, submission), signal)).run);
  }

  /** Waits for a run's result, or throws why it has none. Aborting cancels the run. */
  async finish({ id }: Pick<RunInfo, 'id'>, options: WatchOptions = {}): Promise<NonNullable<RunInfo['result']>> {
    try {
      const { result, error } = await this.watch(id, options);
      if (result) return result;
      throw error ?? new LocusmeshError(Code.Internal, 'NO_RESULT', { message: `Run ${id} ended without a result.` });
    } finally {
      if (options.signal?.aborted) await this.connection.unary(cancelRun, { id }).catch(() => undefined);
    }
  }

  /** Follows a run to its end, each update once. Aborting only stops the watching. */
  async watch(id: string, { signal, onUpdate }: WatchOptions = {}): Promise<RunInfo> {
    let afterSequence = 0;
    const follow = async (): Promise<RunInfo> => {
      for await (const message of this.connection.serverStream(watchRun, { id, afterSequence }, signal)) {
        afterSequence = message.sequence;
        const update = updateFromWire(message);
        if (update) onUpdate?.(update);
      }
      const run = await this.get(id);
      if (hasEnded(run.state)) return run;
      throw new LocusmeshError(Code.Unavailable, 'WATCH_ENDED', {
        message: `The server stopped telling of run ${id}.`,
      });
    };
    return this.connection.persist(follow, signal);
  }

  async get(id: string): Promise<RunInfo> {
    return runFromWire((await this.call(getRun, { id })).run);
  }

  async cancel(id: string): Promise<RunInfo> {
    return runFromWire((await this.call(cancelRun, { id })).run);
  }

  /** This client's runs, newest first, fetched a page at a time. */
  async *list(pageSize?: number): AsyncGenerator<RunInfo> {
    let pageToken = '';
    do {
      const page = await this.call(listRuns, { pageSize, pageToken });
      yield* page.runs.map(runFromWire);
      pageToken = page.nextPageToken;
    } while (pageToken);
  }

  /** Saves outputs in a folder, under their own names. */
  async download(files: Artifact[], folder: string, { signal, onUpdate }: WatchOptions = {}): Promise<void> {
    const waiting = [...files];
    const progress = { stage: 'Downloading', done: 0, total: files.reduce((bytes, { size }) => bytes + size, 0) };
    const takeFiles = async (): Promise<void> => {
      for (let file = waiting.pop(); file; file = waiting.pop()) {
        await downloadFile(this.connection, file, destinationOf(file.name, { folder, named: [] }) as string, signal);
        progress.done += file.size;
        onUpdate?.({ kind: 'progress', progress: { ...progress } });
      }
    };
    const outcomes = await Promise.allSettled(Array.from({ length: DOWNLOADS_AT_ONCE }, takeFiles));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  /** Uploads a study's inputs, and has it run whenever enough cohorts have submitted the trait. */
  async addTrigger(trigger: NewTrigger, options: WatchOptions = {}): Promise<TriggerInfo> {
    const { trait, cohorts, quorum, method, minCohorts, harmonise, replace } = trigger;
    const template = await (await import('@locusmesh/coordinator-service/template')).readTemplate(trigger.study);
    const given = { study: template, meta: { gwas: [trigger.study], method, minCohorts } };
    const { study, meta } = (await this.upload('pooled-study', given, options)) as PooledStudyRequest;
    const request = { trait, cohorts, quorum, study, meta, harmonise, replace };
    return triggerFromWire((await this.call(addTrigger, request, options.signal)).trigger);
  }

  /** This client's triggers, by trait. */
  async listTriggers(): Promise<TriggerInfo[]> {
    return (await this.call(listTriggers, {})).triggers.map(triggerFromWire);
  }

  /** Forgets a trigger and its submissions. Its runs stay. */
  async removeTrigger(trait: string): Promise<void> {
    await this.call(removeTrigger, { trait });
  }

  /** Hands in a cohort's results, and waits for their check. A file that is refused is no error, but a receipt that says so. */
  async submitCohort(
    { trait, cohort, gwas: path }: CohortSubmission,
    options: Omit<SubmitOptions, 'timeoutSeconds'> = {},
  ): Promise<Receipt> {
    const { signal, requestId = randomUUID() } = options;
    const { gwas } = (await this.upload('ingest sumstats', { gwas: path }, options)) as SumstatsRequest;
    return receiptFromWire((await this.call(submitCohort, { trait, cohort, gwas, requestId }, signal)).receipt);
  }

  close(): void {
    this.connection.close();
  }

  private call<In extends DescMessage, Out extends DescMessage>(
    rpc: Rpc<In, Out>,
    request: MessageInitShape<In>,
    signal?: AbortSignal,
  ): Promise<MessageShape<Out>> {
    return this.connection.persist(() => this.connection.unary(rpc, request, signal), signal);
  }

  /** Sends the inputs that the server lacks, and gives the request that names them. */
  private async upload<C extends Command>(
    command: C,
    request: MethodRequest<C>,
    { signal, onUpdate }: WatchOptions,
  ): Promise<Message> {
    const method = methodOf(command);
    const task = await pinTask(
      { command, request: resolveRequest(method.request, request) },
      { handler: await handlers[command](), describe: describeLocalFile },
    );
    const files = inputsOf<PinnedInput>(method.request, task.request).flatMap(({ input }) => input.files);
    await uploadMissing(this.connection, files, {
      signal,
      onProgress: (progress) => onUpdate?.({ kind: 'progress', progress }),
    });
    return requestToWire(method, task.request);
  }
}
