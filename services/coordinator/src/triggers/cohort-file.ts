import { statSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Input } from '@locusmesh/contracts/wire';
import { Code, LocusmeshError, badFile, badInput, formatBytes } from '@locusmesh/errors';
import { type Artifact, type PinnedInput, type Store, methodOf } from '@locusmesh/runtime';
import { type Admissions, type Call, cohortOf, mayKnowOf } from '@locusmesh/runtime/server';
import { isBucket } from '@locusmesh/runtime/store';

interface Parts {
  store: Store;
  admissions: Admissions;
}

const LONGEST_NAME = 200;

async function fromInbox(url: string, cohort: string, { store, admissions }: Parts): Promise<Artifact> {
  const inbox = `${store.location}/inbox/${cohort}/`;
  if (!store.adopt || !url.startsWith(inbox) || url.split('/').includes('..')) {
    const place = store.adopt ? `must lie under ${inbox}` : 'needs a server whose store is in S3';
    throw new LocusmeshError(Code.PermissionDenied, 'PATH_NOT_ALLOWED', { message: `A file in S3 ${place}.` });
  }
  const { maxUploadBytes } = admissions.options;
  const blob = await store.adopt(url.slice(store.location.length + 1), maxUploadBytes);
  if (blob) return { ...blob, name: url };
  throw badFile('FILE_NOT_FOUND', { path: url }, `there is no such object of at most ${formatBytes(maxUploadBytes)}.`);
}

/** Knowing a digest is not enough, or a cohort could submit another's file and be told what is in it. */
async function requireOwnUploads({ source }: Input, client: string, store: Store): Promise<void> {
  const files = source.case === 'artifact' ? [source.value] : source.case === 'fileSet' ? source.value.files : [];
  for (const { name, digest } of files) {
    if (await mayKnowOf(store, client, digest)) continue;
    throw badInput('ARTIFACT_NOT_FOUND', `${name} (${digest}) is not among your uploads; upload it first.`, { digest });
  }
}

async function fromInput(gwas: Input, { client, signal }: Call, { store, admissions }: Parts): Promise<Artifact> {
  await requireOwnUploads(gwas, client, store);
  const cohort = cohortOf(client);
  const roots = admissions.options.dataRoots
    .map((root) => join(root, cohort ?? ''))
    .filter((root) => statSync(root, { throwIfNoEntry: false })?.isDirectory());
  const { request } = await admissions.admit(methodOf('ingest sumstats'), { gwas }, signal, roots);
  const { files } = request.gwas as PinnedInput;
  if (files.length !== 1) throw badInput('BAD_OPTION', 'A submission is one file.');
  return files[0];
}

/** Puts a submission's file in the store, if it is the caller's own. */
export async function takeCohortFile(
  gwas: Input | undefined,
  cohort: string,
  call: Call,
  parts: Parts,
): Promise<Artifact> {
  if (!gwas?.source.case)
    throw badInput('MISSING_OPTION', 'A submission needs `gwas`, with its content, an artifact or a path.');
  const { source } = gwas;
  const isInBucket = source.case === 'path' && isBucket(source.value);
  const file = await (isInBucket ? fromInbox(source.value, cohort, parts) : fromInput(gwas, call, parts));
  // It will name a file on a worker. The end is kept, which may tell the format.
  const name = posix
    .basename(file.name)
    .replace(/[^\w.+-]/g, '_')
    .slice(-LONGEST_NAME);
  return { ...file, name: /\w/.test(name) ? name : 'gwas' };
}
