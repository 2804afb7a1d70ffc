import { createHash } from 'node:crypto';
import { createReadStream, mkdirSync, renameSync, rmSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { MessageInitShape } from '@bufbuild/protobuf';
import { ArtifactService, type UploadRequestSchema } from '@locusmesh/contracts/wire';
import { Code, LocusmeshError } from '@locusmesh/errors';
import type { Artifact, Progress } from '@locusmesh/runtime';
import { CHUNK_BYTES } from '@locusmesh/runtime/wire';
import type { Connection } from './connection';

export interface TransferOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

const { findMissing, upload, download } = ArtifactService.method;

/** Uploads those of the files that the server lacks. Each one's name is its local path. */
export async function uploadMissing(
  connection: Connection,
  files: Artifact[],
  { signal, onProgress }: TransferOptions,
): Promise<void> {
  const byDigest = new Map(files.map((file) => [file.digest, file]));
  const { digests } = await connection.persist(
    () => connection.unary(findMissing, { digests: [...byDigest.keys()] }, signal),
    signal,
  );
  const missing = digests.flatMap((digest) => byDigest.get(digest) ?? []);
  const total = missing.reduce((bytes, { size }) => bytes + size, 0);
  let before = 0;
  for (const file of missing) {
    async function* messages(): AsyncGenerator<MessageInitShape<typeof UploadRequestSchema>> {
      yield { artifact: { ...file, size: BigInt(file.size) } };
      let done = before;
      for await (const chunk of createReadStream(file.name, { highWaterMark: CHUNK_BYTES }) as AsyncIterable<Buffer>) {
        yield { chunk };
        onProgress?.({ stage: 'Uploading', done: (done += chunk.length), total });
      }
    }
    await connection.persist(() => connection.clientStream(upload, messages(), signal), signal);
    before += file.size;
  }
}

/** A download resumes where a lost connection left it, and appears at `path` only once its checksum holds. */
export async function downloadFile(
  connection: Connection,
  { name, digest }: Artifact,
  path: string,
  signal?: AbortSignal,
): Promise<void> {
  mkdirSync(dirname(path), { recursive: true });
  const partial = `${path}.partial`;
  const file = await open(partial, 'w');
  const hash = createHash('sha256');
  let offset = 0n;
  const receive = async (): Promise<void> => {
    for await (const { chunk } of connection.serverStream(download, { digest, offset }, signal)) {
      hash.update(chunk);
      await file.writeFile(chunk);
      offset += BigInt(chunk.length);
    }
  };
  try {
    await connection.persist(receive, signal).finally(() => file.close());
    if (hash.digest('hex') !== digest) {
      throw new LocusmeshError(Code.DataLoss, 'WRONG_CHECKSUM', {
        message: `${name} arrived with the wrong checksum; the server's copy is damaged.`,
      });
    }
    renameSync(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
}
