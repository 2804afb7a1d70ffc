// What JetStream holds for us. It keeps to what nats-server 2.9 has.
import * as nats from 'nats';
import { serviceShapes } from '@locusmesh/contracts';
import type { QueueLag } from '../server/queue';

export interface StreamOptions {
  natsReplicas: number;
  /** How long a worker may be silent before its task goes to another. */
  ackWait: number;
  maxQueue: number;
}

export const CONSUMER = 'workers';
export const API_TIMEOUT_MS = 3000;
const JETSTREAM_ERROR = { streamExists: 10058, storeFailed: 10077 };
const EVENTS = { days: 7, bytes: 1 << 28 };
const SUBMISSION_BYTES = 1 << 28;

/** A queue is a service's tasks, or cohorts' `submissions`. */
export const QUEUES = [...serviceShapes.map(({ name }) => name), 'submissions'];

export const streamOf = (queue: string): string =>
  queue === 'submissions' ? 'LOCUSMESH_SUBMISSIONS' : `LOCUSMESH_TASKS_${queue.toUpperCase()}`;

export const subjectOf = (service: string, taskId: string): string => `locusmesh.queue.${service}.${taskId}`;

export const isJetStreamError = (error: unknown, kind: keyof typeof JETSTREAM_ERROR): boolean =>
  (error as nats.NatsError).api_error?.err_code === JETSTREAM_ERROR[kind];

export const managerOf = (connection: nats.NatsConnection): Promise<nats.JetStreamManager> =>
  connection.jetstreamManager({ timeout: API_TIMEOUT_MS, checkAPI: false });

function configOf(queue: string, { maxQueue }: StreamOptions): Partial<nats.StreamConfig> {
  const common = { name: streamOf(queue), retention: nats.RetentionPolicy.Workqueue, discard: nats.DiscardPolicy.New };
  if (queue === 'submissions') return { ...common, subjects: ['locusmesh.submissions.>'], max_bytes: SUBMISSION_BYTES };
  return {
    ...common,
    subjects: [subjectOf(queue, '*')],
    discard_new_per_subject: true,
    max_msgs_per_subject: 1,
    max_msgs: maxQueue,
  };
}

/** Makes what is missing, and leaves what an operator has changed. Gives the shortest ack wait, in milliseconds. */
export async function createStreams(connection: nats.NatsConnection, options: StreamOptions): Promise<number> {
  const manager = await managerOf(connection);
  const addStream = async (config: Partial<nats.StreamConfig>): Promise<void> => {
    await manager.streams.add({ ...config, num_replicas: options.natsReplicas }).catch((error: unknown) => {
      if (!isJetStreamError(error, 'streamExists')) throw error;
    });
  };
  // Deliveries are unlimited, because crashes are counted in the store, where a restart of NATS does not add to them.
  const consumer = {
    durable_name: CONSUMER,
    ack_policy: nats.AckPolicy.Explicit,
    ack_wait: nats.nanos(1000 * options.ackWait),
    max_ack_pending: -1,
  };
  const addQueue = async (queue: string): Promise<number> => {
    const name = streamOf(queue);
    await addStream(configOf(queue, options));
    const { config } = await manager.consumers.info(name, CONSUMER).catch(() => manager.consumers.add(name, consumer));
    return nats.millis(config.ack_wait ?? Infinity);
  };
  await addStream({
    name: 'LOCUSMESH_EVENTS',
    subjects: ['locusmesh.events.>'],
    max_age: nats.nanos(EVENTS.days * 86_400_000),
    max_bytes: EVENTS.bytes,
  });
  return Math.min(...(await Promise.all(QUEUES.map(addQueue))));
}

export async function lagsOf(connection: nats.NatsConnection): Promise<QueueLag[]> {
  const { consumers } = await managerOf(connection);
  const lagOf = async (service: string): Promise<QueueLag> => {
    const { num_pending: waiting, num_ack_pending: running } = await consumers.info(streamOf(service), CONSUMER);
    return { service, waiting, running };
  };
  return Promise.all(QUEUES.map(lagOf));
}
