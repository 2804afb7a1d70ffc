import { basename } from 'node:path';
import { stringifyJson } from './json';
import { type RunRecord, hasEnded } from './run-record';
import { type Entry, type Store, inBatches, resultKey } from './store';

export interface Retention {
  /** Runs that ended longer ago are forgotten. */
  keepMs: number;
  /** What was written or used more recently stays, since a call or an upload may be about to need it. */
  graceMs: number;
  dryRun: boolean;
}

export interface Freed {
  runs: number;
  results: number;
  files: number;
  bytes: number;
}

/** Machines' clocks differ, and a bucket is told of a use only once a minute. */
const CLOCK_SLACK_MS = 120_000;
const WORK_IN_PROGRESS = ['tasks', 'attempts', 'jobs', 'uploads', 'used', 'tmp'];

/** Records are searched as text, so that one of a method that this version does not know still keeps its files. */
const digestsIn = (record: unknown): string[] => stringifyJson(record ?? {}).match(/\b[0-9a-f]{64}\b/g) ?? [];
const digestOf = ({ key }: Entry): string => basename(key, '.json');

class Collection {
  /** Both tasks and blobs are named by a SHA-256, so one set holds all that is reached. */
  private readonly reached = new Set<string>();
  private readonly now = Date.now();
  /** Whatever was used since then stays. */
  private horizon: number;

  constructor(
    private readonly store: Store,
    private readonly retention: Retention,
  ) {
    this.horizon = this.now - retention.graceMs;
  }

  async collect(): Promise<Freed> {
    const { store } = this;
    const runs = await this.forgetRuns();
    const tasks = (await store.entries('tasks')).filter((entry) => this.isRecent(entry));
    const records = [...(await store.entries('triggers')), ...tasks].map(({ key }) => key);
    await inBatches(['published.json', ...records], async (key) => this.keep(await store.read(key)));
    const results = await store.entries('results');
    await this.followResults(results);

    const isUnreached = (entry: Entry): boolean => !this.reached.has(digestOf(entry));
    const freedResults = await this.free(results.filter(isUnreached));
    const files = await this.free((await store.entries('blobs')).filter(isUnreached));
    for (const folder of WORK_IN_PROGRESS) await this.free(await store.entries(folder));
    const bytes = files.reduce((sum, { size }) => sum + size, 0);
    return { runs, results: freedResults.length, files: files.length, bytes };
  }

  private isRecent({ usedAt }: Pick<Entry, 'usedAt'>): boolean {
    return usedAt >= this.horizon;
  }

  private keep(record: unknown): void {
    for (const digest of digestsIn(record)) this.reached.add(digest);
  }

  private async forgetRuns(): Promise<number> {
    const { keepMs, dryRun } = this.retention;
    let count = 0;
    await inBatches(await this.store.entries('runs'), async ({ key }) => {
      const run = await this.store.read<RunRecord>(key);
      // An unfinished run has not yet said which tasks it ran, so all that is newer than it stays.
      if (run && !hasEnded(run.state)) this.horizon = Math.min(this.horizon, run.createTime - CLOCK_SLACK_MS);
      if (run?.endTime === undefined || run.endTime > this.now - keepMs) return this.keep(run);
      count++;
      if (!dryRun) await this.store.remove(key);
    });
    return count;
  }

  /** A result keeps its files and its children's results. */
  private async followResults(results: Entry[]): Promise<void> {
    for (const entry of results) if (this.isRecent(entry)) this.reached.add(digestOf(entry));
    const unread = new Set(results.map(digestOf));
    for (;;) {
      const next = [...this.reached].filter((id) => unread.delete(id));
      if (!next.length) return;
      await inBatches(next, async (id) => this.keep(await this.store.read(resultKey(id))));
    }
  }

  /** Gives those that it has freed. */
  private async free(entries: Entry[]): Promise<Entry[]> {
    const freed: Entry[] = [];
    await inBatches(
      entries.filter((entry) => !this.isRecent(entry)),
      async (entry) => {
        // A server may have used it since it was listed.
        if (this.isRecent({ usedAt: (await this.store.usedAt(entry.key)) ?? Infinity })) return;
        freed.push(entry);
        if (!this.retention.dryRun) await this.store.remove(entry.key);
      },
    );
    return freed;
  }
}

/** Frees what no kept run or trigger refers to. It is safe while servers use the store. */
export const collectGarbage = (store: Store, retention: Retention): Promise<Freed> =>
  new Collection(store, retention).collect();
