import { create, toJsonString } from '@bufbuild/protobuf';
import type { ConnectionOptions } from '@locusmesh/client';
import { Connection } from '@locusmesh/client/connection';
import {
  ClusterService,
  type GetClusterStatusResponse,
  GetClusterStatusResponseSchema,
} from '@locusmesh/contracts/wire';
import type { NatsOptions } from '@locusmesh/runtime/nats';
import { printable } from '../terminal';

export interface StatusOptions extends Partial<ConnectionOptions>, Partial<NatsOptions> {
  namespace?: string;
  json?: boolean;
}

async function askCoordinator(options: ConnectionOptions): Promise<GetClusterStatusResponse> {
  const connection = new Connection(options);
  return connection.unary(ClusterService.method.getClusterStatus, {}).finally(() => connection.close());
}

/** For when the coordinator is the thing that is down. */
async function lookDirectly({ nats, namespace, ...options }: StatusOptions): Promise<GetClusterStatusResponse> {
  const { Kubernetes, describeWorkloads } = await import('@locusmesh/runtime/kubernetes');
  const [queues, workloads] = await Promise.all([
    nats ? (await import('@locusmesh/runtime/nats')).readLags({ ...options, nats }) : [],
    nats && !Kubernetes.isConfigured() ? {} : describeWorkloads(new Kubernetes(namespace)),
  ]);
  return create(GetClusterStatusResponseSchema, { queues, ...workloads });
}

function aligned(rows: (string | number)[][]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => `${row[column]}`.length)));
  return rows
    .map((row) =>
      row
        .map((cell, column) => `${cell}`.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

function describe({ queues, workloads, jobs, failedPods }: GetClusterStatusResponse): string[] {
  const lagOf = (name: string): (string | number)[] => {
    const queue = queues.find(({ service }) => service === name);
    return queue ? [queue.waiting + queue.running, queue.waiting, queue.running] : ['-', '-', '-'];
  };
  if (!queues.length && !workloads.length) return ['No queue or workload of locusmesh was found.'];
  const unserved = queues.filter((queue) => !workloads.some(({ service }) => service === queue.service));
  const rows = [
    ...workloads.map(({ name, service, replicas, readyReplicas }) => [
      name,
      `${readyReplicas}/${replicas}`,
      ...lagOf(service),
    ]),
    ...unserved.map(({ service }) => [service, '-', ...lagOf(service)]),
  ];
  const parts = [aligned([['name', 'replicas', 'lag', 'waiting', 'running'], ...rows])];
  if (jobs.length)
    parts.push(
      aligned([
        ['job', 'command', 'memory', 'state'],
        ...jobs.map(({ name, command, memory, state }) => [name, command, memory, state]),
      ]),
    );
  if (failedPods.length)
    parts.push(
      aligned([
        ['failed pod', 'reason', 'restarts'],
        ...failedPods.map(({ name, reason, restarts }) => [name, reason, restarts]),
      ]),
    );
  else if (workloads.length) parts.push('No pod has failed.');
  return parts;
}

export async function clusterStatus(options: StatusOptions): Promise<void> {
  const { server, json } = options;
  const status = await (server ? askCoordinator({ ...options, server }) : lookDirectly(options));
  const asJson = { useProtoFieldName: true, alwaysEmitImplicit: true, prettySpaces: 2 };
  console.log(
    json ? toJsonString(GetClusterStatusResponseSchema, status, asJson) : printable(describe(status).join('\n\n')),
  );
  if (!server && !options.nats) console.error('For the queues, give --nats or --server.');
  else if (!server && !status.workloads.length)
    console.error('Replicas and pods need KUBECONFIG, and the right --namespace.');
}
