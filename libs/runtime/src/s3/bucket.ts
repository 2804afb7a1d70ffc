// The only module that knows the AWS SDK.
import { createReadStream, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { setTimeout as pause } from 'node:timers/promises';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
  type S3ServiceException,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { Code, LocusmeshError, badInput, quote } from '@locusmesh/errors';
import { log } from '../server/log';
import type { Entry } from '../store/store';
import { Slots } from '../threads/slots';

const REQUESTS_AT_ONCE = 32;
/** Each holds four parts in memory. */
const LARGE_UPLOADS_AT_ONCE = 2;
const PART = { leastBytes: 8 << 20, mostCount: 10_000 };
/** A bucket that has answered is probably just busy or restarting. One that never has is probably a wrong address. */
const PATIENCE_MS = { beforeContact: 3000, afterContact: 120_000 };
const RETRY_MS = { first: 100, longest: 5000 };
const FULL = /^(QuotaExceeded|XMinioStorageFull|XMinioAdminBucketQuotaExceeded|EntityTooLarge)$/;

type S3Failure = Partial<S3ServiceException & NodeJS.ErrnoException>;

const statusOf = (error: S3Failure): number => error.$metadata?.httpStatusCode ?? 0;

/** Anything but a refusal, or a fault on this machine, may pass: a reset, a timeout, a body that was cut short. */
function mayPass(error: S3Failure): boolean {
  const status = statusOf(error);
  if (error.path || error.name === 'CredentialsProviderError' || FULL.test(error.name ?? '')) return false;
  return status < 300 || status >= 500 || status === 429 || error.name === 'RequestTimeout';
}

function absentIfNotFound(error: S3Failure): undefined {
  if (statusOf(error) === 404 && error.name !== 'NoSuchBucket') return undefined;
  throw error as Error;
}

function clientFor(endpoint = process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL): S3Client {
  if (endpoint && !(/^https?:\/\//.test(endpoint) && URL.canParse(endpoint)))
    throw badInput('BAD_OPTION', '--s3-endpoint must be like https://HOST:PORT.');
  // The SDK is fixed at a version that supports Node 20, and its warning would be the one line of a log that is no JSON.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  return new S3Client({
    region: process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION || 'us-east-1',
    ...(endpoint ? { endpoint, forcePathStyle: true } : { followRegionRedirects: true }),
    // Many stores that speak S3 lack the newer checksums. The signature covers each body's SHA-256 anyway.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000 },
  });
}

/** The objects under a prefix of a bucket. Every call rides out a short outage. */
export class Bucket {
  readonly location: string;
  /** Bytes of objects, since this process began. */
  readonly traffic = { read: 0, written: 0 };
  private readonly client: S3Client;
  private readonly name: string;
  private readonly prefix: string;
  private readonly requests = new Slots(REQUESTS_AT_ONCE);
  private readonly largeUploads = new Slots(LARGE_UPLOADS_AT_ONCE);
  private hasAnswered = false;
  private isClosed = false;

  constructor(url: string, endpoint?: string) {
    const [name, ...folders] = url.slice('s3://'.length).split('/');
    if (!/^[\w.-]+$/.test(name)) throw badInput('BAD_OPTION', `--store must be s3://BUCKET/PREFIX, not ${quote(url)}.`);
    this.name = name;
    this.prefix = folders.map((folder) => folder && `${folder}/`).join('');
    this.location = `s3://${name}/${this.prefix}`.slice(0, -1);
    this.client = clientFor(endpoint);
  }

  /** All of an object, or the bytes from `start` to before `end`. */
  async get(key: string, range?: { start: number; end: number }): Promise<Uint8Array | undefined> {
    const request = { ...this.placeOf(key), Range: range && `bytes=${range.start}-${range.end - 1}` };
    const bytes = await this.persist(async () => {
      const answer = await this.client.send(new GetObjectCommand(request)).catch(absentIfNotFound);
      return answer?.Body?.transformToByteArray();
    });
    this.traffic.read += bytes?.length ?? 0;
    return bytes;
  }

  async head(key: string): Promise<Entry | undefined> {
    const answer = await this.persist(() =>
      this.client.send(new HeadObjectCommand(this.placeOf(key))).catch(absentIfNotFound),
    );
    return answer && { key, size: answer.ContentLength ?? 0, usedAt: Number(answer.LastModified) };
  }

  async put(key: string, body: Uint8Array): Promise<void> {
    await this.persist(() => this.client.send(new PutObjectCommand({ ...this.placeOf(key), Body: body })));
    this.traffic.written += body.length;
  }

  /** A large file goes in parts, and appears only when all have arrived. */
  async upload(key: string, path: string): Promise<void> {
    const { size } = statSync(path);
    const partSize = Math.max(PART.leastBytes, Math.ceil(size / PART.mostCount));
    const atOnce = async (): Promise<unknown> =>
      this.client.send(new PutObjectCommand({ ...this.placeOf(key), Body: await readFile(path) }));
    const inParts = (): Promise<unknown> => {
      const Body = createReadStream(path, { highWaterMark: 1 << 20 });
      const upload = new Upload({ client: this.client, params: { ...this.placeOf(key), Body }, partSize });
      return upload.done().finally(() => Body.destroy());
    };
    await (size > partSize ? this.persist(inParts, this.largeUploads) : this.persist(atOnce));
    this.traffic.written += size;
  }

  async remove(key: string): Promise<void> {
    await this.persist(() => this.client.send(new DeleteObjectCommand(this.placeOf(key))).catch(absentIfNotFound));
  }

  /** Every object under a folder, at any depth. */
  async list(folder: string): Promise<Entry[]> {
    const entries: Entry[] = [];
    let token: string | undefined;
    do {
      const request = { Bucket: this.name, Prefix: `${this.prefix}${folder}/`, ContinuationToken: token };
      const page = await this.persist(() => this.client.send(new ListObjectsV2Command(request)));
      for (const { Key = '', Size = 0, LastModified } of page.Contents ?? [])
        entries.push({ key: Key.slice(this.prefix.length), size: Size, usedAt: Number(LastModified) });
      token = page.IsTruncated ? page.NextContinuationToken : undefined;
    } while (token);
    return entries;
  }

  close(): void {
    this.isClosed = true;
    this.client.destroy();
  }

  private placeOf(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.name, Key: this.prefix + key };
  }

  /** The SDK tries a request three times within a second or so, and never reads a body again. This does the rest. */
  private async persist<Result>(work: () => Promise<Result>, slots = this.requests): Promise<Result> {
    const release = await slots.acquire();
    try {
      let deadline: number | undefined;
      for (let wait = RETRY_MS.first; ; wait = Math.min(RETRY_MS.longest, 2 * wait)) {
        try {
          const result = await work();
          this.hasAnswered = true;
          return result;
        } catch (thrown) {
          const error = thrown as S3Failure;
          deadline ??= Date.now() + (this.hasAnswered ? PATIENCE_MS.afterContact : PATIENCE_MS.beforeContact);
          if (!mayPass(error) || this.isClosed || Date.now() > deadline) throw this.explain(error);
          if (wait === RETRY_MS.first) log.warn('S3 failed; trying again', { cause: error.message || error.code });
        }
        await pause(wait * (0.5 + Math.random()));
      }
    } finally {
      release();
    }
  }

  private explain(error: S3Failure): Error {
    if (error.path) return error as Error;
    const { name = '', message, code } = error;
    const fail = (status: Code, reason: string, cause: string): LocusmeshError =>
      new LocusmeshError(status, reason, { message: `${this.location}: ${cause}`, metadata: { path: this.location } });
    // None of these is bad input, which a study would note as a warning and store with its result.
    if (name === 'NoSuchBucket') return fail(Code.NotFound, 'NO_BUCKET', 'there is no such bucket; create it first.');
    if (name === 'CredentialsProviderError') {
      const cause = 'there are no credentials for S3; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.';
      return fail(Code.PermissionDenied, 'STORE_NOT_ALLOWED', cause);
    }
    if (FULL.test(name)) return fail(Code.ResourceExhausted, 'DISK_FULL', `the bucket takes no more (${name}).`);
    if (mayPass(error)) return fail(Code.Unavailable, 'STORE_UNAVAILABLE', `S3 does not answer (${message || code}).`);
    const cause = `S3 refused with ${statusOf(error)} ${name}; check the credentials, their rights and the region.`;
    return fail(Code.PermissionDenied, 'STORE_NOT_ALLOWED', cause);
  }
}
