import { createHash } from 'node:crypto';
import { open, rm } from 'node:fs/promises';
import { type Artifact, ArtifactService, type UploadRequest } from '@locusmesh/contracts/wire';
import { Code, LocusmeshError, badInput, formatBytes } from '@locusmesh/errors';
import { sha256 } from '../store/digests';
import type { Store } from '../store/store';
import { CHUNK_BYTES } from '../wire/transport';
import { cohortOf } from './access';
import type { GrpcHost } from './grpc-host';

const uploadKey = (client: string, digest: string): string => `uploads/${sha256(`${client} ${digest}`)}.json`;

/** A cohort knows only of what it has uploaded itself. Other clients know of any file whose digest they have. */
export async function mayKnowOf(store: Store, client: string, digest: string): Promise<boolean> {
  return cohortOf(client) === undefined || (await store.read(uploadKey(client, digest))) !== undefined;
}

/** Writes an upload to `path`, and returns what it is once its checksum holds. */
async function receive(messages: AsyncIterable<UploadRequest>, path: string, limit: number): Promise<Artifact> {
  const hash = createHash('sha256');
  const file = await open(path, 'w');
  let declared: Artifact | undefined;
  let size = 0;
  try {
    for await (const { artifact, chunk } of messages) {
      declared ??= artifact;
      if (!declared?.digest) break;
      size += chunk.length;
      if (Math.max(size, Number(declared.size)) > limit) {
        const message = `${declared.name} is larger than the ${formatBytes(limit)} that this server takes.`;
        throw new LocusmeshError(Code.ResourceExhausted, 'UPLOAD_TOO_LARGE', {
          message,
          metadata: { limitBytes: limit },
        });
      }
      hash.update(chunk);
      await file.writeFile(chunk);
    }
    // Here it waits off the event loop, and leaves the store's own sync nothing to do.
    await file.datasync();
  } finally {
    await file.close();
  }
  if (!declared?.digest)
    throw badInput('MISSING_DIGEST', "An upload's first message must give the file's SHA-256 digest.");
  if (hash.digest('hex') === declared.digest) return { ...declared, size: BigInt(size) };
  throw new LocusmeshError(Code.DataLoss, 'WRONG_CHECKSUM', {
    message: `${declared.name} does not have the digest that was given; it was cut short, or changed while it was sent.`,
  });
}

export function serveArtifacts(host: GrpcHost, store: Store, maxUploadBytes: number): void {
  const { findMissing, upload, download } = ArtifactService.method;

  host.openToCohorts(findMissing, upload);
  host.unary(findMissing, async ({ digests }, { client }) => {
    const sizes = await Promise.all(
      digests.map(async (digest) => ((await mayKnowOf(store, client, digest)) ? store.refresh(digest) : undefined)),
    );
    return { digests: digests.filter((_, i) => sizes[i] === undefined) };
  });

  host.clientStream(upload, async (messages, { client }) => {
    const path = store.temporaryPath();
    try {
      const artifact = await receive(messages, path, maxUploadBytes);
      await store.moveIn(path, artifact.digest);
      if (cohortOf(client) !== undefined) await store.write(uploadKey(client, artifact.digest), {});
      return { artifact };
    } finally {
      await rm(path, { force: true });
    }
  });

  host.serverStream(download, async function* ({ digest, offset }) {
    const size = await store.refresh(digest);
    if (size === undefined)
      throw new LocusmeshError(Code.NotFound, 'ARTIFACT_NOT_FOUND', { message: `${digest} is not in the store.` });
    for await (const bytes of store.chunksOf({ digest, size }, Math.min(size, Number(offset)))) {
      for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield { chunk: bytes.subarray(at, at + CHUNK_BYTES) };
    }
  });
}
