import { type ChildProcess, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { serviceShapes } from '@locusmesh/contracts';
import { Code, LocusmeshError } from '@locusmesh/errors';
import { FolderStore } from '@locusmesh/runtime';
import type { AccessOptions } from '@locusmesh/runtime/server';
import { type StoreOptions, isBucket } from '@locusmesh/runtime/store';
import { interruption, whenAborted } from '../interruption';
import type { ServeOptions } from './serve';

export type ClusterOptions = StoreOptions &
  AccessOptions &
  Pick<ServeOptions, 'listen' | 'threads' | 'slots' | 'dataRoot'>;

interface Member {
  child: ChildProcess;
  /** Resolves to the address that it listens on. */
  ready: Promise<string>;
  ended: Promise<LocusmeshError>;
}

const INSTALL_NATS =
  'nats-server is not installed. Get it with `apt install nats-server` or `brew install nats-server`, or from nats.io/download. `locusmesh serve` needs none.';

function start(name: string, [program, ...args]: string[], readyLine: RegExp, env: NodeJS.ProcessEnv): Member {
  const child = spawn(program, args, {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  let lastLine = '';
  const ended = new Promise<LocusmeshError>((resolve) => {
    const end = (reason: string, message: string): void =>
      resolve(new LocusmeshError(Code.Unavailable, reason, { message }));
    child.on('error', () => end('NO_NATS_SERVER', INSTALL_NATS));
    child.on('close', () => end('CLUSTER_STOPPED', `${name} stopped: ${lastLine}`));
  });
  const ready = new Promise<string>((resolve, reject) => {
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input }).on('line', (line) => {
        const address = readyLine.exec((lastLine = line))?.[1];
        if (address) resolve(address);
        else if (!line.includes('[INF]')) console.error(`${name}: ${line}`);
      });
    }
    void ended.then(reject);
  });
  return { child, ready, ended };
}

async function stop(members: Member[]): Promise<void> {
  for (const { child } of members) child.kill('SIGTERM');
  await Promise.all(members.map(({ ended }) => ended));
}

function flagsOf(options: Partial<ServeOptions>): string[] {
  return Object.entries(options).flatMap(([key, value]) => {
    const flag = `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    return value === true ? [flag] : [value ?? []].flat().flatMap((item) => [flag, String(item)]);
  });
}

/** The members have process groups of their own, so that Ctrl-C reaches only this one, which stops them in order. */
export async function clusterUp(options: ClusterOptions): Promise<void> {
  const signal = interruption();
  const natsFolder = resolve(isBucket(options.store) ? options.cacheDir : new FolderStore(options.store).root, 'nats');
  // Other users of this machine can reach loopback too, so NATS gets a token, which stays off every command line.
  const token = randomBytes(24).toString('hex');
  const config = resolve(natsFolder, 'server.conf');
  mkdirSync(natsFolder, { recursive: true });
  writeFileSync(config, `authorization { token: "${token}" }\n`, { mode: 0o600 });
  const natsArgs = [
    'nats-server',
    '--config',
    config,
    '--jetstream',
    '--store_dir',
    natsFolder,
    '--addr',
    '127.0.0.1',
    '--port',
    '-1',
  ];
  // Debian installs it where only root's PATH looks.
  const nats = start('nats', natsArgs, /Listening for client connections on (\S+)/, {
    PATH: `${process.env.PATH}${delimiter}/usr/sbin`,
  });
  const services: Member[] = [];
  const kill = (): void => [nats, ...services].forEach(({ child }) => child.kill('SIGKILL'));
  process.on('exit', kill);
  // A second Ctrl-C must not end this process without its members.
  void whenAborted(signal).then(() => process.on('SIGINT', () => process.exit(130)));
  process.on('SIGHUP', () => process.exit(129));
  try {
    const env = { LOCUSMESH_NATS: `nats://${token}@${await nats.ready}` };
    const forWorkers = { ...options, listen: '127.0.0.1:0', dataRoot: undefined };
    for (const { name } of serviceShapes) {
      const flags = flagsOf({ ...(name === 'coordinator' ? options : forWorkers), drainSeconds: 0 });
      services.push(
        start(name, [process.execPath, process.argv[1], 'serve', name, ...flags], /^listening on (\S+)/, env),
      );
    }
    const addresses = await Promise.all(services.map(({ ready }) => ready));
    console.log(`listening on ${addresses[serviceShapes.findIndex(({ name }) => name === 'coordinator')]}`);
    const failure = await Promise.race([whenAborted(signal), ...[nats, ...services].map(({ ended }) => ended)]);
    if (!signal.aborted) throw failure;
  } finally {
    await stop(services);
    await stop([nats]);
    rmSync(config, { force: true });
  }
}
