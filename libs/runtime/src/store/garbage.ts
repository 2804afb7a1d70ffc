import { lstatSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { TaskResult } from '../task';
import type { FolderStore } from './folder-store';
import { stringifyJson } from './json';
import { type RunRecord, hasEnded } from './run-record';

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

/** Records are searched as text, so that one of a method that this version does not know still keeps its files. */
const digestsIn = (record: unknown): string[] => stringifyJson(record).match(/\b[0-9a-f]{64}\b/g) ?? [];

/** Frees what no kept run refers to. It is safe while servers use the store. */
export function collectGarbage(store: FolderStore, { keepMs, graceMs, dryRun }: Retention): Freed {
  const now = Date.now();
  const freed: Freed = { runs: 0, results: 0, files: 0, bytes: 0 };
  const free = (key: string): void => void (dryRun || store.remove(key));
  const statOf = (key: string): { mtimeMs: number; size: number } =>
    lstatSync(join(store.root, key), { throwIfNoEntry: false }) ?? { mtimeMs: now, size: 0 };

  // Both tasks and blobs are named by a SHA-256, so one set holds all that is reached.
  const reached = new Set(digestsIn(store.read('published.json') ?? {}));
  const keep = (record: unknown): void => digestsIn(record ?? {}).forEach((digest) => reached.add(digest));
  // An unfinished run has not yet said which tasks it ran, so all that is newer than it stays.
  let horizon = now - graceMs;
  for (const key of store.list('runs')) {
    const run = store.read<RunRecord>(key);
    if (run && !hasEnded(run.state)) horizon = Math.min(horizon, run.createTime - 1000);
    if (run?.endTime === undefined || run.endTime > now - keepMs) keep(run);
    else {
      free(key);
      freed.runs++;
    }
  }
  const isRecent = (key: string): boolean => statOf(key).mtimeMs >= horizon;
  const results = store.list('results');
  for (const key of results.filter(isRecent)) reached.add(basename(key, '.json'));
  for (const key of store.list('tasks').filter(isRecent)) keep(store.read(key));
  for (const id of reached) keep(store.read<TaskResult>(`results/${id}.json`));

  const isGarbage = (key: string): boolean => !reached.has(basename(key, '.json')) && !isRecent(key);
  for (const key of results.filter(isGarbage)) {
    free(key);
    freed.results++;
  }
  for (const key of store.list('blobs').flatMap((folder) => store.list(folder))) {
    if (!isGarbage(key)) continue;
    freed.files++;
    freed.bytes += statOf(key).size;
    free(key);
  }
  for (const key of ['tasks', 'attempts', 'tmp'].flatMap((folder) => store.list(folder))) if (!isRecent(key)) free(key);
  return freed;
}
