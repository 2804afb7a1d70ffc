// The commands that are no method. Their code is loaded only when they run.
import { Argument, type Command, Option } from 'commander';
import { serviceShapes } from '@locusmesh/contracts';
import type { BrokerOptions } from '@locusmesh/runtime/nats';
import {
  addConnectionOptions,
  addExample,
  addThreadsOption,
  byteCount,
  positiveNumber,
  wholeNumber,
} from '../common-options';
import { addClientCommands } from './client-commands';
import type { ClusterOptions } from './cluster';
import type { StatusOptions } from './cluster-status';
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

function addNatsOptions(command: Command, { isRequired = false } = {}): Command {
  const nats = new Option(
    '--nats <URL>',
    'A NATS server with JetStream, as nats://[USER:PASSWORD@]HOST:PORT or tls://…',
  );
  return command
    .addOption(nats.env('LOCUSMESH_NATS').makeOptionMandatory(isRequired))
    .option('--nats-creds <FILE>', 'A NATS credentials file.')
    .option('--nats-tls-ca <FILE>', "The authority that signed NATS's certificate.")
    .option('--nats-tls-cert <FILE>', 'A client certificate for NATS.')
    .option('--nats-tls-key <FILE>', 'Its private key.');
}

/** They hold for the streams that are missing. One that is there stays as it is. */
function addStreamOptions(command: Command): Command {
  const replicas = new Option('--nats-replicas <N>', 'Copies of each stream that is created.').env(
    'LOCUSMESH_NATS_REPLICAS',
  );
  return command
    .addOption(replicas.argParser(wholeNumber('--nats-replicas')).default(1))
    .option(
      '--ack-wait <SECONDS>',
      'How long a worker may be silent before its task goes to another, in queues that are created.',
      positiveNumber('--ack-wait'),
      10,
    )
    .option(
      '--max-queue <N>',
      "The most unfinished runs and calls, and the most tasks in a service's queue.",
      wholeNumber('--max-queue'),
      10_000,
    );
}

const NAMESPACE = [
  '--namespace <NAME>',
  "The Kubernetes namespace. (default: the context's, or else locusmesh)",
] as const;

function addJobOptions(command: Command): Command {
  const size = (flag: string, variable: string, help: string): Option =>
    new Option(`${flag} <SIZE>`, help).env(variable).argParser(byteCount(flag));
  return command
    .addOption(
      size(
        '--max-job-memory',
        'LOCUSMESH_MAX_JOB_MEMORY',
        'For a coordinator: run tasks that are too large for the workers as Kubernetes Jobs of up to this size.',
      ),
    )
    .option('--max-jobs <N>', 'The most Jobs at once.', wholeNumber('--max-jobs'), 10)
    .option(...NAMESPACE)
    .addOption(
      size(
        '--memory',
        'LOCUSMESH_MEMORY',
        "For a worker: leave tasks that need more to Jobs. (default: its container's limit)",
      ),
    )
    .addOption(
      new Option('--pod <NAME>', 'For a worker: its pod, of which the coordinator can then ask why it died.').env(
        'LOCUSMESH_POD',
      ),
    )
    .option('--task <ID>', 'In a Job: run this task, and stop.');
}

function addServe(program: Command, workerScript: URL): void {
  const services = new Argument('[SERVICE...]', 'The services to host. (default: all)').choices(
    serviceShapes.map(({ name }) => name),
  );
  const command = program
    .command('serve')
    .addArgument(services)
    .description('Answer gRPC calls, and with --nats work on a shared queue.');
  addStreamOptions(addNatsOptions(addThreadsOption(addServerOptions(command))))
    .addOption(
      new Option('--worker-only', 'Only work on the queue: answer no calls, and keep no runs or triggers.').implies({
        listen: '127.0.0.1:0',
      }),
    )
    .option('--metrics <HOST:PORT>', 'Where to answer /metrics, /healthz and /readyz over HTTP.')
    .option(
      '--drain-seconds <N>',
      'After SIGTERM, how long running tasks get to finish.',
      wholeNumber('--drain-seconds', 0),
      300,
    )
    .option(
      '--max-runs-per-client <N>',
      'The most unfinished runs and calls of one client.',
      wholeNumber('--max-runs-per-client'),
      2500,
    )
    .option(
      '--max-upload-bytes <SIZE>',
      'The largest file that a client may upload.',
      byteCount('--max-upload-bytes'),
      1e11,
    )
    .action(async (names: string[], options: ServeOptions) =>
      (await import('./serve')).serve(names, options, workerScript),
    );
  addExample(
    addJobOptions(command),
    'serve finemap --nats nats://127.0.0.1:4222 --store /shared/store --listen 127.0.0.1:0',
  );
}

function addCluster(program: Command): void {
  const cluster = program
    .command('cluster')
    .description('Run a whole cluster on this machine, or prepare and inspect one.');
  const up = addThreadsOption(addServerOptions(cluster.command('up')))
    .description(
      'Start nats-server and every service, until Ctrl-C. The flags of the server are those of the coordinator.',
    )
    .action(async (options: ClusterOptions) => (await import('./cluster')).clusterUp(options));
  addExample(up, 'cluster up --store store');
  const init = addThreadsOption(addStreamOptions(addNatsOptions(cluster.command('init'), { isRequired: true })))
    .description('Make the streams and consumers in NATS, which an autoscaler must find before any worker runs.')
    .action(async (options: BrokerOptions) => (await import('./cluster-init')).clusterInit(options));
  addExample(init, 'cluster init --nats nats://127.0.0.1:4222');
  const status = addThreadsOption(addNatsOptions(addConnectionOptions(cluster.command('status'))))
    .description(
      'Show replicas, queue lag, Jobs and failed pods. Without --server, it asks Kubernetes and NATS itself.',
    )
    .option(...NAMESPACE)
    .option('--json', 'Give them as JSON.')
    .action(async (options: StatusOptions) => (await import('./cluster-status')).clusterStatus(options));
  addExample(status, 'cluster status --server 127.0.0.1:50051');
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
