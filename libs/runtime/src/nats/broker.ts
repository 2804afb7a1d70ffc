import { setTimeout as pause } from 'node:timers/promises';
import * as nats from 'nats';
import { Code, LocusmeshError } from '@locusmesh/errors';
import { log } from '../server/log';
import type { QueueLag } from '../server/queue';
import { type NatsOptions, START_UP_MS, connect } from './connection';
import {
  API_TIMEOUT_MS,
  CONSUMER,
  QUEUES,
  type StreamOptions,
  createStreams,
  isJetStreamError,
  lagsOf,
  managerOf,
  streamOf,
  subjectOf,
} from './streams';

export type BrokerOptions = NatsOptions & StreamOptions;

/** A queue's message, in a worker's hands. */
export interface Delivery {
  subject: string;
  data: string;
  /** When NATS took it, in milliseconds since 1970. */
  time: number;
  /** In any letter case. */
  header(name: string): string | undefined;
  /** Still working. */
  hold(): void;
  done(): void;
  /** Give it to another worker now. */
  handBack(): void;
}

const PULL_MS = 2000;
const HEARTBEATS_PER_ACK_WAIT = 4;

/** The work queues, the event stream and plain messages, on one connection that outlives the server's restarts. */
export class Broker {
  private readonly stream: nats.JetStreamClient;
  private readonly consumers = new Map<string, nats.Consumer>();
  private readonly reconnectListeners: (() => void)[] = [];
  private settingUp: Promise<void> | undefined;
  /** The shortest time that any queue waits for a sign of life. Whoever made the queue chose it. */
  private ackWaitMs: number;

  private constructor(
    private readonly connection: nats.NatsConnection,
    private readonly options: BrokerOptions,
  ) {
    this.stream = connection.jetstream({ timeout: API_TIMEOUT_MS });
    this.ackWaitMs = 1000 * options.ackWait;
    void this.followConnection();
  }

  static async open(options: BrokerOptions, signal: AbortSignal): Promise<Broker> {
    const broker = new Broker(await connect(options, signal), options);
    for (const deadline = Date.now() + START_UP_MS; ; await pause(200)) {
      try {
        await broker.setUp();
        return broker;
      } catch (error) {
        // The servers of a cluster take some seconds to find each other and choose a leader.
        const isSettling = broker.connection.info?.cluster && broker.connection.info.jetstream;
        if (isSettling && Date.now() < deadline && !signal.aborted) continue;
        await broker.connection.close();
        const message = `Cannot set up the queues (${(error as Error).message}); NATS must run with JetStream on, on at least as many servers as --nats-replicas.`;
        throw new LocusmeshError(Code.Unavailable, 'NO_JETSTREAM', { message });
      }
    }
  }

  /** How often to `hold` a delivery. */
  get heartbeatMs(): number {
    return this.ackWaitMs / HEARTBEATS_PER_ACK_WAIT;
  }

  lags(): Promise<QueueLag[]> {
    return lagsOf(this.connection);
  }

  /** Resolves if the connection ends for good, as it does when credentials are withdrawn. */
  closed(): Promise<unknown> {
    return this.connection.closed();
  }

  onReconnect(listener: () => void): void {
    this.reconnectListeners.push(listener);
  }

  /**
   * A task has a subject of its own, which holds one message until it is
   * acknowledged, so this may be repeated at any time; the caller does so for a queue that is full or away.
   */
  async enqueue(service: string, taskId: string, data: string): Promise<void> {
    try {
      await this.stream.publish(subjectOf(service, taskId), data);
    } catch (error) {
      if (!isJetStreamError(error, 'storeFailed')) await this.repair();
    }
  }

  async withdraw(service: string, taskId: string): Promise<void> {
    try {
      await (await managerOf(this.connection)).streams.purge(streamOf(service), { filter: subjectOf(service, taskId) });
    } catch {
      // The task then runs for nobody, which wastes time and does no harm.
    }
  }

  /** Waits a short while for one message. Nothing is fetched ahead, so no timer runs on work that has not begun. */
  async pull(queue: string): Promise<Delivery | undefined> {
    try {
      const message = await (this.consumers.get(queue) as nats.Consumer).next({ expires: PULL_MS });
      if (!message) return undefined;
      const quietly = (send: () => void) => () => void (this.connection.isClosed() || send());
      return {
        subject: message.subject,
        data: message.string(),
        time: nats.millis(message.info.timestampNanos),
        header: (name) => message.headers?.get(name, nats.Match.IgnoreCase) || undefined,
        hold: quietly(() => message.working()),
        done: quietly(() => message.ack()),
        handBack: quietly(() => message.nak()),
      };
    } catch {
      await this.repair();
      return undefined;
    }
  }

  /** Returns whether the stream has it. */
  async publishEvent(subject: string, id: string, data: string): Promise<boolean> {
    const headers = nats.headers();
    headers.set('content-type', 'application/cloudevents+json');
    try {
      await this.stream.publish(subject, data, { msgID: id, headers });
      return true;
    } catch {
      await this.repair();
      return false;
    }
  }

  /** A plain message, which is lost if nobody is listening. */
  tell(subject: string, data = ''): void {
    if (!this.connection.isClosed()) this.connection.publish(subject, data);
  }

  /** Returns the function that stops listening. */
  listen(subject: string, hear: (data: string, subject: string) => void): () => void {
    const subscription = this.connection.subscribe(subject, {
      callback: (error, message) => void (error ?? hear(message.string(), message.subject)),
    });
    return () => subscription.unsubscribe();
  }

  async close(): Promise<void> {
    await Promise.race([this.connection.flush().catch(() => undefined), pause(1000)]);
    await this.connection.close();
  }

  private async followConnection(): Promise<void> {
    for await (const { type } of this.connection.status()) {
      if (type === nats.Events.Disconnect) log.warn('lost NATS');
      if (type !== nats.Events.Reconnect) continue;
      log.info('NATS is back');
      await this.repair();
      for (const listener of this.reconnectListeners) listener();
    }
  }

  /** NATS may have come back without its storage. The pause keeps callers that try again from spinning. */
  private repair(): Promise<void> {
    return (this.settingUp ??= this.setUp()
      .catch(() => undefined)
      .then(() => pause(100))
      .finally(() => (this.settingUp = undefined)));
  }

  private async setUp(): Promise<void> {
    this.ackWaitMs = Math.min(this.ackWaitMs, await createStreams(this.connection, this.options));
    for (const queue of QUEUES) this.consumers.set(queue, await this.stream.consumers.get(streamOf(queue), CONSUMER));
  }
}

/** Only looks: unlike a broker, it makes no stream. */
export async function readLags(options: NatsOptions): Promise<QueueLag[]> {
  const connection = await connect(options, AbortSignal.abort());
  try {
    return await lagsOf(connection);
  } catch (error) {
    const message = `Cannot read the queues (${(error as Error).message}); \`locusmesh cluster init\` makes them.`;
    throw new LocusmeshError(Code.Unavailable, 'NO_JETSTREAM', { message });
  } finally {
    await connection.close();
  }
}
