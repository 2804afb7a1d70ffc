import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './files';
import { Started, startLocusmesh } from './processes';
import { findProgram } from './programs';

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
  private nats: Started | undefined;

  /** After the first time, it comes back on the same port. */
  async startNats(flags: string[] = []): Promise<this> {
    const settings = [
      '--jetstream',
      '--store_dir',
      join(this.folder, 'nats'),
      '--addr',
      '127.0.0.1',
      '--port',
      this.natsPort,
    ];
    this.nats = new Started([findProgram('nats-server'), ...settings, ...flags]);
    this.natsPort = (await this.nats.says(/client connections on [\d.]+:(\d+)[^]*Server is ready/))[1];
    return this;
  }

  async killNats({ wipe = false } = {}): Promise<void> {
    await this.nats?.stop();
    if (wipe) rmSync(join(this.folder, 'nats'), { recursive: true });
  }

  serve(args: string): Promise<Server> {
    return startServer(this.folder, `${args} --nats 127.0.0.1:${this.natsPort} --store store --slots 1 --ack-wait 2`);
  }
}
