import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { namesIn, tempFolder } from './files';
import { Started, startLocusmesh } from './processes';
import { findProgram } from './programs';
import type { S3Server } from './s3';

export interface Server extends Started {
  address: string;
}

export async function listening(started: Started): Promise<Server> {
  return Object.assign(started, { address: (await started.says(/^listening on (\S+)/m))[1] });
}

/** Starts `locusmesh serve` on a free port of loopback. */
export function startServer(folder: string, args = '', env?: NodeJS.ProcessEnv): Promise<Server> {
  return listening(
    startLocusmesh(folder, `serve ${args} ${args.includes('--listen') ? '' : '--listen 127.0.0.1:0'}`, env),
  );
}

/** A real nats-server and real service processes, which share a store. */
export class Cluster {
  readonly folder = tempFolder();
  natsPort = '-1';
  /** As it stands in a URL: `user:password@`. */
  natsLogin = '';
  nats: Started | undefined;

  /** With `s3`, the store is a prefix of its own in that server's bucket. */
  constructor(private readonly s3?: S3Server) {}

  /** After the first time, it comes back on the same port. */
  async startNats(flags: string[] = [], env?: NodeJS.ProcessEnv): Promise<this> {
    const settings = [
      '--jetstream',
      '--store_dir',
      join(this.folder, 'nats'),
      '--addr',
      '127.0.0.1',
      '--port',
      this.natsPort,
    ];
    this.nats = new Started([findProgram('nats-server'), ...settings, ...flags], { env });
    this.natsPort = (await this.nats.says(/client connections on [\d.]+:(\d+)[^]*Server is ready/))[1];
    return this;
  }

  async killNats({ wipe = false } = {}): Promise<void> {
    await this.nats?.stop();
    if (wipe) rmSync(join(this.folder, 'nats'), { recursive: true });
  }

  /** `args` are services, and then flags. */
  serve(args: string, env?: NodeJS.ProcessEnv): Promise<Server> {
    const settings = `--nats ${this.natsLogin}127.0.0.1:${this.natsPort} --store ${this.store} --slots 1 --ack-wait 2`;
    const [, services, flags] = /^(.*?)(--.*)?$/.exec(args) as string[];
    return startServer(this.folder, `${services} ${settings} ${flags ?? ''}`, { ...this.s3?.env, ...env });
  }

  get store(): string {
    return this.s3?.storeAt(basename(this.folder)) ?? 'store';
  }

  /** The files that hold the records of one of the store's folders. */
  stored(folder: string): string[] {
    const { s3 } = this;
    const place = s3 ? `${basename(this.folder)}/${folder}` : join(this.folder, 'store', folder);
    return s3
      ? s3.list(place).map((key) => s3.pathOf(`${place}/${key}`))
      : namesIn(place).map((name) => join(place, name));
  }
}
