import { randomUUID } from 'node:crypto';
import { Code, LocusmeshError, badInput, quote, toLocusmeshError } from '@locusmesh/errors';
import {
  type Progress,
  type RunEvent,
  type RunRecord,
  type Store,
  type Task,
  type TaskRunner,
  hasEnded,
  identityOf,
  runKey,
  sha256,
} from '@locusmesh/runtime';
import { type Admissions, type Announce, Turns, log } from '@locusmesh/runtime/server';
import { inBatches } from '@locusmesh/runtime/store';
import { LiveRun, type WatchedEvent, stopping } from './live-run';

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

export const runIdOf = (client: string, requestId: string): string =>
  sha256(JSON.stringify([client, requestId])).slice(0, 20);

/** Every run of a store. It takes up the unfinished ones when it starts, so a store has one coordinator at a time. */
export class RunBook {
  private readonly live = new Map<string, LiveRun>();
  private readonly positionsByClient = new Map<string, string[]>();
  /** By run, so that an older record never overtakes a newer one on its way to the store. */
  private readonly turns = new Turns();
  private isSuspended = false;

  constructor(
    private readonly store: Store,
    private readonly tasks: TaskRunner,
    private readonly admissions: Admissions,
    private readonly announce: Announce,
  ) {}

  async resume(): Promise<void> {
    const takeUp = async (key: string): Promise<void> => {
      const record = await this.store.read<RunRecord>(key);
      if (!record) return;
      this.positionsOf(record.client).push(positionOf(record));
      if (!hasEnded(record.state)) this.start(record, this.admissions.reserve(record.client, { isResumed: true }));
    };
    await inBatches(await this.store.entries('runs'), ({ key }) => takeUp(key));
  }

  async submit(task: Task, { client, requestId, timeoutSeconds }: Submission): Promise<RunRecord> {
    if (!(timeoutSeconds >= 0 && timeoutSeconds <= LONGEST_TIMEOUT_SECONDS)) {
      throw badInput('BAD_OPTION', `timeout_seconds must be from 0 to ${LONGEST_TIMEOUT_SECONDS}.`);
    }
    const id = runIdOf(client, requestId || randomUUID());
    const taskId = identityOf(task);
    const record = await this.turns.take(id, async () => {
      const createTime = Date.now();
      const deadline = timeoutSeconds ? createTime + 1000 * timeoutSeconds : undefined;
      const events: RunEvent[] = [{ kind: 'state', state: 'queued' }];
      return (
        (await this.find(id)) ?? this.add({ id, client, task, taskId, state: 'queued', createTime, deadline, events })
      );
    });
    if (record.taskId === taskId) return record;
    const message = `The request id ${quote(requestId)} was used for another request, run ${id}.`;
    throw new LocusmeshError(Code.AlreadyExists, 'REQUEST_ID_REUSED', { message, metadata: { run: id } });
  }

  async find(id: string): Promise<RunRecord | undefined> {
    return this.live.get(id)?.record ?? this.store.read<RunRecord>(runKey(id));
  }

  async get(id: string, client: string): Promise<RunRecord> {
    const record = /^[0-9a-f]{20}$/.test(id) ? await this.find(id) : undefined;
    if (record?.client === client) return record;
    throw new LocusmeshError(Code.NotFound, 'RUN_NOT_FOUND', { message: `There is no run ${quote(id)}.` });
  }

  progressOf(id: string): Progress | undefined {
    return this.live.get(id)?.progress;
  }

  async list(client: string, size: number, pageToken: string): Promise<{ runs: RunRecord[]; nextPageToken: string }> {
    if (pageToken && !/^\d{15}-[0-9a-f]{20}$/.test(pageToken))
      throw badInput('BAD_PAGE_TOKEN', 'The page token is not one of ours.');
    const older = this.positionsOf(client)
      .sort()
      .filter((position) => !pageToken || position < pageToken);
    const runs: RunRecord[] = [];
    while (older.length && runs.length < size) {
      const newest = older.splice(runs.length - size).reverse();
      const records = await Promise.all(newest.map((position) => this.find(position.split('-')[1])));
      // `store gc` may have removed some.
      runs.push(...records.filter((record) => record !== undefined));
    }
    return { runs, nextPageToken: older.length ? positionOf(runs[runs.length - 1]) : '' };
  }

  async cancel(id: string, client: string): Promise<RunRecord> {
    const record = await this.get(id, client);
    const run = this.live.get(id);
    run?.stop(Code.Canceled, 'CANCELLED', `Run ${id} was cancelled.`);
    await run?.saved;
    return record;
  }

  async *watch(id: string, client: string, after: number, signal: AbortSignal): AsyncGenerator<WatchedEvent> {
    const { events, state } = await this.get(id, client);
    const run = this.live.get(id);
    if (run) yield* run.watch(after, signal);
    else if (hasEnded(state)) yield* events.map((event, i) => ({ ...event, sequence: i + 1 })).slice(after);
    else throw stopping();
  }

  /** Waits for a run's end. Undefined if there is no such run. */
  async ended(id: string, signal: AbortSignal): Promise<RunRecord | undefined> {
    const record = await this.find(id);
    if (!record) return undefined;
    const events = this.watch(id, record.client, 0, signal);
    while (!(await events.next()).done);
    return record;
  }

  /** Lets go of the unfinished runs, for the next coordinator to take up. Resolves when nothing is being saved. */
  suspend(): Promise<void> {
    this.isSuspended = true;
    for (const run of this.live.values()) run.suspend();
    return this.turns.idle();
  }

  private positionsOf(client: string): string[] {
    let positions = this.positionsByClient.get(client);
    if (!positions) this.positionsByClient.set(client, (positions = []));
    return positions;
  }

  private async add(record: RunRecord): Promise<RunRecord> {
    const release = this.admissions.reserve(record.client);
    try {
      await this.store.write(runKey(record.id), record);
    } catch (error) {
      release();
      throw error;
    }
    const { id, task, taskId, state } = record;
    this.positionsOf(record.client).push(positionOf(record));
    this.announce({ of: 'run', runId: id, command: task.command, taskId, state });
    this.start(record, release);
    return record;
  }

  private start(record: RunRecord, release: () => void): void {
    if (this.isSuspended) return release();
    let next: Promise<void> | undefined;
    // Changes that come while a write waits for its turn go with that write.
    const save = (): Promise<void> =>
      (next ??= this.turns.take(record.id, () => {
        next = undefined;
        return this.write(record, save);
      }));
    const run = new LiveRun(record, save, this.announce);
    this.live.set(record.id, run);
    void run.perform(this.tasks).finally(release);
  }

  /** A store that is full cannot even record that a run failed. The run then stays in memory until it can. */
  private async write(record: RunRecord, again: () => Promise<void>): Promise<void> {
    const isLast = hasEnded(record.state);
    try {
      await this.store.write(runKey(record.id), record);
      if (isLast) this.live.delete(record.id);
    } catch (error) {
      log.error('cannot save a run', { run: record.id, cause: toLocusmeshError(error).message });
      if (isLast) setTimeout(() => void again(), SAVE_AGAIN_MS).unref();
    }
  }
}
