import { createHash, randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { Code, type ErrorRecord, LocusmeshError, badInput, quote, toLocusmeshError } from '@locusmesh/errors';
import {
  type FolderStore,
  type Progress,
  type RunEvent,
  type RunRecord,
  type State,
  type Task,
  type TaskEvent,
  type TaskResult,
  type TaskRunner,
  hasEnded,
  identityOf,
  runKey,
} from '@locusmesh/runtime';
import { type Admissions, type Announce, endStateOf, log } from '@locusmesh/runtime/server';

/** A run that is under way, or whose end the store has not yet taken. */
interface LiveRun {
  record: RunRecord;
  controller: AbortController;
  /** Emits `change`. */
  changes: EventEmitter;
  progress?: Progress;
}

export type WatchedEvent = { sequence: number } & (RunEvent | { kind: 'progress'; progress: Progress });

export interface Submission {
  client: string;
  requestId: string;
  timeoutSeconds: number;
}

const SAVE_AGAIN_MS = 2000;
/** The longest that a timer can wait. */
const LONGEST_TIMEOUT_SECONDS = 2_000_000;

/** Sorts as text in the order of submission, and serves as a page token. */
const positionOf = ({ createTime, id }: RunRecord): string => `${String(createTime).padStart(15, '0')}-${id}`;

/** Every run of a store. It takes up the unfinished ones when it starts, so a store has one coordinator at a time. */
export class RunBook {
  private readonly live = new Map<string, LiveRun>();
  private readonly positionsByClient = new Map<string, string[]>();
  private isSuspended = false;

  constructor(
    private readonly store: FolderStore,
    private readonly tasks: TaskRunner,
    private readonly admissions: Admissions,
    private readonly announce: Announce,
  ) {
    for (const key of store.list('runs')) {
      const record = store.read<RunRecord>(key);
      if (!record) continue;
      this.positionsOf(record.client).push(positionOf(record));
      if (!hasEnded(record.state)) this.start(record, admissions.reserve(record.client, { isResumed: true }));
    }
  }

  submit(task: Task, { client, requestId, timeoutSeconds }: Submission): RunRecord {
    if (!(timeoutSeconds >= 0 && timeoutSeconds <= LONGEST_TIMEOUT_SECONDS)) {
      throw badInput('BAD_OPTION', `timeout_seconds must be from 0 to ${LONGEST_TIMEOUT_SECONDS}.`);
    }
    const id = createHash('sha256')
      .update(JSON.stringify([client, requestId || randomUUID()]))
      .digest('hex')
      .slice(0, 20);
    const taskId = identityOf(task);
    const earlier = this.find(id);
    if (earlier?.taskId === taskId) return earlier;
    if (earlier) {
      const message = `The request id ${quote(requestId)} was used for another request, run ${id}.`;
      throw new LocusmeshError(Code.AlreadyExists, 'REQUEST_ID_REUSED', { message, metadata: { run: id } });
    }
    const createTime = Date.now();
    const deadline = timeoutSeconds ? createTime + 1000 * timeoutSeconds : undefined;
    const events: RunEvent[] = [{ kind: 'state', state: 'queued' }];
    const record: RunRecord = { id, client, task, taskId, state: 'queued', createTime, deadline, events };
    const release = this.admissions.reserve(client);
    try {
      this.store.write(runKey(id), record);
    } catch (error) {
      release();
      throw error;
    }
    this.positionsOf(client).push(positionOf(record));
    this.announceState(record);
    this.start(record, release);
    return record;
  }

  get(id: string, client: string): RunRecord {
    const record = /^[0-9a-f]{20}$/.test(id) ? this.find(id) : undefined;
    if (record?.client === client) return record;
    throw new LocusmeshError(Code.NotFound, 'RUN_NOT_FOUND', { message: `There is no run ${quote(id)}.` });
  }

  progressOf(id: string): Progress | undefined {
    return this.live.get(id)?.progress;
  }

  list(client: string, size: number, pageToken: string): { runs: RunRecord[]; nextPageToken: string } {
    if (pageToken && !/^\d{15}-[0-9a-f]{20}$/.test(pageToken))
      throw badInput('BAD_PAGE_TOKEN', 'The page token is not one of ours.');
    const older = this.positionsOf(client)
      .sort()
      .filter((position) => !pageToken || position < pageToken);
    const runs: RunRecord[] = [];
    while (older.length && runs.length < size) {
      // `store gc` may have removed it.
      const record = this.find((older.pop() as string).split('-')[1]);
      if (record) runs.push(record);
    }
    return { runs, nextPageToken: older.length ? positionOf(runs[runs.length - 1]) : '' };
  }

  cancel(id: string, client: string): RunRecord {
    const record = this.get(id, client);
    this.stop(id, Code.Canceled, 'CANCELLED', `Run ${id} was cancelled.`);
    return record;
  }

  /** A slow reader misses some progress, never an event. */
  async *watch(id: string, client: string, after: number, signal: AbortSignal): AsyncGenerator<WatchedEvent> {
    const record = this.get(id, client);
    const run = this.live.get(id);
    let sequence = Math.min(after, record.events.length);
    let told: Progress | undefined;
    for (;;) {
      while (sequence < record.events.length) yield { ...record.events[sequence], sequence: ++sequence };
      if (hasEnded(record.state)) return;
      if (!run || this.isSuspended) throw stopping();
      if (run.progress && run.progress !== told) yield { kind: 'progress', progress: (told = run.progress), sequence };
      else await once(run.changes, 'change', { signal });
    }
  }

  /** Lets go of the unfinished runs as they stand, for the next coordinator to take up. */
  suspend(): void {
    this.isSuspended = true;
    for (const { controller, changes } of this.live.values()) {
      controller.abort();
      changes.emit('change');
    }
  }

  private find(id: string): RunRecord | undefined {
    return this.live.get(id)?.record ?? this.store.read<RunRecord>(runKey(id));
  }

  private positionsOf(client: string): string[] {
    let positions = this.positionsByClient.get(client);
    if (!positions) this.positionsByClient.set(client, (positions = []));
    return positions;
  }

  private start(record: RunRecord, release: () => void): void {
    const { id, task, deadline } = record;
    const run: LiveRun = { record, controller: new AbortController(), changes: new EventEmitter().setMaxListeners(0) };
    this.live.set(id, run);
    const timeOut = (): void => this.stop(id, Code.DeadlineExceeded, 'DEADLINE_EXCEEDED', `Run ${id} ran out of time.`);
    const timer = deadline === undefined ? undefined : setTimeout(timeOut, Math.max(0, deadline - Date.now()));
    const watcher = {
      runId: id,
      signal: run.controller.signal,
      onStart: () => record.state === 'queued' && this.changeState(run, 'running'),
      onEvent: (event: TaskEvent) => this.hear(run, event),
    };
    void this.tasks
      .run(task, watcher)
      .then(
        (result) => this.end(run, { result }),
        (error: unknown) => this.end(run, { failure: toLocusmeshError(error).toRecord() }),
      )
      .finally(() => {
        clearTimeout(timer);
        release();
      });
  }

  private stop(id: string, code: Code, reason: string, message: string): void {
    const run = this.live.get(id);
    if (!run) return;
    this.end(run, { failure: { code, reason, message, metadata: { run: id } } });
    run.controller.abort();
  }

  private hear(run: LiveRun, event: TaskEvent): void {
    const { events, state } = run.record;
    if (hasEnded(state)) return;
    if (event.kind === 'progress') run.progress = event.progress;
    // A task that is run again says the same things again.
    else if (!events.some((earlier) => earlier.kind === event.kind && earlier.text === event.text)) {
      events.push(event);
      this.save(run);
    }
    run.changes.emit('change');
  }

  private end(run: LiveRun, outcome: { result?: TaskResult; failure?: ErrorRecord }): void {
    if (hasEnded(run.record.state) || this.isSuspended) return;
    const { warnings = [], notes = [] } = outcome.result?.outputs ?? {};
    for (const text of notes) this.hear(run, { kind: 'note', text });
    for (const text of warnings) this.hear(run, { kind: 'warning', text });
    Object.assign(run.record, outcome, { endTime: Date.now() });
    this.changeState(run, endStateOf(outcome.failure));
  }

  private changeState(run: LiveRun, state: State): void {
    run.record.state = state;
    run.record.events.push({ kind: 'state', state });
    this.save(run);
    this.announceState(run.record);
    run.changes.emit('change');
  }

  private announceState({ id, task, taskId, state, failure }: RunRecord): void {
    this.announce({ of: 'run', runId: id, command: task.command, taskId, state, failure });
  }

  /** A store that is full cannot even record that a run failed. The run then stays in memory until it can. */
  private save(run: LiveRun): void {
    const { record } = run;
    try {
      this.store.write(runKey(record.id), record);
      if (hasEnded(record.state)) this.live.delete(record.id);
    } catch (error) {
      log('cannot save a run', { run: record.id, cause: toLocusmeshError(error).message });
      if (hasEnded(record.state)) setTimeout(() => this.save(run), SAVE_AGAIN_MS).unref();
    }
  }
}

function stopping(): LocusmeshError {
  return new LocusmeshError(Code.Unavailable, 'STOPPING', {
    message: 'The coordinator is stopping; the run goes on when it is back.',
  });
}
