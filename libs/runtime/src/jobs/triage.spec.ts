import { Code, LocusmeshError } from '@locusmesh/errors';
import { tempFolder } from '@locusmesh/testing';
import { FolderStore } from '../store/folder-store';
import { estimateMemory } from './estimate';
import { JOBS_ON_KEY, REFERRED, referralKey } from './referral';
import { Triage } from './triage';

const input = (name, size) => ({ name, entry: name, files: [{ name, size }] });
const task = { id: 'task', command: 'shrink ash', request: { data: input('data.tsv', 1e9) } };
const tooLarge = (neededBytes, limitOf) =>
  new LocusmeshError(Code.FailedPrecondition, 'PROBLEM_TOO_LARGE', {
    message: '',
    metadata: { neededBytes, limitOf },
  });

it('estimates from the inputs that a method holds whole, as they are when unpacked', () => {
  const request = { gwas: input('gwas.tsv.gz', 4e8), ldPanel: input('panel.bed', 1e12) };
  expect(estimateMemory({ command: 'ingest sumstats', request })).toBe(100e6 + 0.5 * 2.5 * 4e8);
  expect(estimateMemory({ command: 'run', request: { study: { gwas: request } } })).toBe(100e6);
});

it('refers a task only while someone runs Jobs, and only if more memory would help', async () => {
  const store = new FolderStore(tempFolder());
  const triage = new Triage(store, { memoryBytes: 2e9, isJob: false });
  await triage.before(task, 'run', { count: 0 });
  store.write(JOBS_ON_KEY, {});
  await triage.after(task, 'run', tooLarge(9e9, 'task'));
  expect(store.list('jobs')).toEqual([]);
  await expect(triage.after(task, 'run', tooLarge(3e9, 'machine'))).rejects.toMatchObject({ reason: REFERRED });
  expect(store.read(referralKey('task'))).toMatchObject({ neededBytes: 3e9, runId: 'run' });
});
