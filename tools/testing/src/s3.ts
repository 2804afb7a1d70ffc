import { join, resolve } from 'node:path';
import { namesIn, tempFolder } from './files';
import { Started } from './processes';

const BUCKET = 'locusmesh';
/** s3rver keeps an object in a file with this ending. */
const OBJECT = '._S3rver_object';

interface Request {
  method: string;
  url: string;
  /** Of the answer to a GET. */
  bytes?: number;
  isFault?: boolean;
}

/** s3rver in a process of its own, with one bucket. */
export class S3Server extends Started {
  /** All that a client needs, so that it looks nowhere else. */
  env: NodeJS.ProcessEnv = {};

  private constructor(private readonly folder: string) {
    // s3rver encrypts a listing's continuation token with DES.
    super([process.execPath, '--openssl-legacy-provider', resolve('tools/testing/s3-server.mjs'), folder, BUCKET]);
  }

  static async start(): Promise<S3Server> {
    const server = new S3Server(tempFolder());
    const absent = join(server.folder, 'absent');
    server.env = {
      AWS_ENDPOINT_URL_S3: `http://${(await server.says(/^listening on (\S+)/m))[1]}`,
      AWS_ACCESS_KEY_ID: 'S3RVER',
      AWS_SECRET_ACCESS_KEY: 'S3RVER',
      AWS_SESSION_TOKEN: '',
      AWS_PROFILE: '',
      AWS_REGION: 'us-east-1',
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_CONFIG_FILE: absent,
      AWS_SHARED_CREDENTIALS_FILE: absent,
    };
    return server;
  }

  storeAt(prefix: string): string {
    return `s3://${BUCKET}/${prefix}`;
  }

  /** The keys under a prefix, without it. */
  list(prefix: string): string[] {
    const files = namesIn(join(this.folder, BUCKET, prefix));
    return files.filter((name) => name.endsWith(OBJECT)).map((name) => name.slice(0, -OBJECT.length));
  }

  /** The file that holds an object. */
  pathOf(key: string): string {
    return join(this.folder, BUCKET, key + OBJECT);
  }

  /** Those since the last call. */
  takeRequests(): Request[] {
    const lines = this.stdout.split('\n');
    this.stdout = lines.pop() as string;
    return lines.map((line) => JSON.parse(line) as Request);
  }

  /** While it is flaky, every fifth request is refused, dropped or cut short. While it is full, it takes no files. */
  async become(health: 'sound' | 'flaky' | 'full'): Promise<void> {
    await fetch(`${this.env.AWS_ENDPOINT_URL_S3}/-/${health}`);
  }
}
