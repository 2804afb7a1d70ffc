// The commands that are no method. Their code is loaded only when they run.
import { Argument, type Command, Option } from 'commander';
import { serviceShapes } from '@locusmesh/contracts';
import { addExample, addThreadsOption, byteCount, positiveNumber, wholeNumber } from '../common-options';
import { addClientCommands } from './client-commands';
import type { ClusterOptions } from './cluster';
import type { ServeOptions } from './serve';
import type { GcOptions } from './store-gc';

const DEFAULT_STORE = '.locusmesh';

function addStoreOptions(command: Command, help: string): Command {
  return command
    .addOption(new Option('--store <DIR|s3://BUCKET/PREFIX>', help).env('LOCUSMESH_STORE').default(DEFAULT_STORE))
    .option('--s3-endpoint <URL>', "Where S3 is, if it is not Amazon's. (default: AWS_ENDPOINT_URL)")
    .option(
      '--cache-dir <DIR>',
      'With S3, the local folder in which tasks work and files are cached.',
      '.locusmesh-cache',
    )
    .addOption(
      new Option('--cache-bytes <SIZE>', 'The most that the cache keeps.')
        .argParser(byteCount('--cache-bytes'))
        .default(1e10, '10G'),
    );
}

/** The flags that `cluster up` hands on to its servers. */
function addServerOptions(command: Command): Command {
  return addStoreOptions(
    command,
    'Where artifacts, results and runs are kept. Every service of a cluster needs the same one.',
  )
    .option('--listen <HOST:PORT>', 'Where to answer gRPC. Port 0 picks a free one.', '127.0.0.1:50051')
    .option(
      '--slots <N>',
      'How many tasks to compute at once. With 0, they are all left to others. (default: --threads)',
      wholeNumber('--slots', 0),
    )
    .option(
      '--data-root <DIR>',
      'Requests may name files on this server under here. May be repeated.',
      (root, roots: string[] = []) => [...roots, root],
    )
    .option('--token-file <FILE>', 'The tokens that clients may use: on each line a token, or a name and a token.')
    .option('--tls-cert <FILE>', "The server's certificate, in PEM.")
    .option('--tls-key <FILE>', 'Its private key.')
    .option('--tls-client-ca <FILE>', 'Require client certificates that this authority signed.')
    .option('--insecure', 'Listen beyond loopback without tokens or client certificates.');
}

function addServe(program: Command, workerScript: URL): void {
  const services = new Argument('[SERVICE...]', 'The services to host. (default: all)').choices(
    serviceShapes.map(({ name }) => name),
  );
  const command = addThreadsOption(addServerOptions(program.command('serve').addArgument(services)))
    .description('Answer gRPC calls, and with --nats work on a shared queue.')
    .addOption(
      new Option('--nats <URL>', 'A NATS server with JetStream, as nats://[USER:PASSWORD@]HOST:PORT or tls://…').env(
        'LOCUSMESH_NATS',
      ),
    )
    .option('--worker-only', 'Only work on the queue: answer no calls, and keep no runs or triggers.')
    .option('--metrics <HOST:PORT>', 'Where to answer /metrics, /healthz and /readyz over HTTP.')
    .option('--nats-creds <FILE>', 'A NATS credentials file.')
    .option('--nats-tls-ca <FILE>', "The authority that signed NATS's certificate.")
    .option('--nats-tls-cert <FILE>', 'A client certificate for NATS.')
    .option('--nats-tls-key <FILE>', 'Its private key.')
    .option('--nats-replicas <N>', 'Copies of each stream that this server creates.', wholeNumber('--nats-replicas'), 1)
    .option(
      '--ack-wait <SECONDS>',
      'How long a worker may be silent before its task goes to another, in queues that this server creates.',
      positiveNumber('--ack-wait'),
      10,
    )
    .option(
      '--drain-seconds <N>',
      'After SIGTERM, how long running tasks get to finish.',
      wholeNumber('--drain-seconds', 0),
      300,
    )
    .option('--max-queue <N>', 'The most unfinished runs and calls.', wholeNumber('--max-queue'), 10_000)
    .option(
      '--max-runs-per-client <N>',
      'The most unfinished runs and calls of one client.',
      wholeNumber('--max-runs-per-client'),
      2500,
    )
    .option(
      '--max-upload-bytes <N>',
      'The largest file that a client may upload.',
      wholeNumber('--max-upload-bytes'),
      1e11,
    )
    .action(async (names: string[], options: ServeOptions) =>
      (await import('./serve')).serve(names, options, workerScript),
    );
  addExample(command, 'serve finemap --nats nats://127.0.0.1:4222 --store /shared/store --listen 127.0.0.1:0');
}

function addCluster(program: Command): void {
  const up = program.command('cluster').description('Run a whole cluster on this machine.').command('up');
  addThreadsOption(addServerOptions(up))
    .description(
      'Start nats-server and every service, until Ctrl-C. The flags of the server are those of the coordinator.',
    )
    .action(async (options: ClusterOptions) => (await import('./cluster')).clusterUp(options));
  addExample(up, 'cluster up --store store');
}

function addStore(program: Command): void {
  const gc = program.command('store').description('Look after a store.').command('gc');
  addStoreOptions(addThreadsOption(gc), "A server's store, or .locusmesh in an output folder.")
    .description('Free what no kept run refers to. Servers may go on running.')
    .option('--keep-days <N>', 'Forget runs that ended longer ago.', wholeNumber('--keep-days', 0), 30)
    .option(
      '--grace-minutes <N>',
      'Keep whatever was written or used this recently.',
      wholeNumber('--grace-minutes', 0),
      60,
    )
    .option('--dry-run', 'Only say what would be freed.')
    .action(async (options: GcOptions) => (await import('./store-gc')).storeGc(options));
  addExample(gc, 'store gc --store /shared/store --keep-days 7');
}

export function addOperations(program: Command, workerScript: URL): void {
  addServe(program, workerScript);
  addCluster(program);
  addClientCommands(program);
  addStore(program);
  const doctor = addThreadsOption(program.command('doctor'))
    .description('Say which numerical back end is in use, and what this machine offers.')
    .action(async () => (await import('./doctor')).doctor());
  addExample(doctor, 'doctor');
}
