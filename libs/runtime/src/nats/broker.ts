// The only module that knows the NATS client. It keeps to what nats-server 2.9 has.
import { readFileSync } from 'node:fs';
import * as nats from 'nats';
import { serviceShapes } from '@locusmesh/contracts';
import { Code, LocusmeshError, badInput } from '@locusmesh/errors';
import { log } from '../server/log';

export interface BrokerOptions {
  /** URLs, joined by commas. They may hold `user:password@` or `token@`. */
  nats: string;
  natsCreds?: string;
  natsTlsCa?: string;
  natsTlsCert?: string;
  natsTlsKey?: string;
  natsReplicas: number;
  /** How long a worker may be silent before its task goes to another. */
  ackWait: number;
  maxQueue: number;
}

/** A task's message, in a worker's hands. */
export interface Delivery {
  data: string;
  /** Still working. */
  hold(): void;
  done(): void;
  /** Give it to another worker now. */
  handBack(): void;
}

const CONSUMER = 'workers';
const EVENTS = { stream: 'LOCUSMESH_EVENTS', subjects: 'locusmesh.events.>', days: 7, bytes: 1 << 28 };
const PULL_MS = 2000;
const API_TIMEOUT_MS = 3000;
const START_UP_MS = 20_000;
const JETSTREAM_ERROR = { streamExists: 10058, storeFailed: 10077 };

const streamOf = (service: string): string => `LOCUSMESH_TASKS_${service.toUpperCase()}`;
const subjectOf = (service: string, taskId: string): string => `locusmesh.queue.${service}.${taskId}`;
const jetStreamError = (error: unknown): nats.ApiError | undefined => (error as nats.NatsError).api_error;
export const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

function connectionOptions(options: BrokerOptions): nats.ConnectionOptions {
  const texts = options.nats.split(',').map((text) => (text.includes('://') ? text.trim() : `nats://${text.trim()}`));
  // The URL is not repeated, since it may hold a password.
  if (!texts.every((text) => URL.canParse(text))) throw badInput('BAD_OPTION', '--nats must be like nats://HOST:PORT.');
  const urls = texts.map((text) => new URL(text));
  const [user, pass] = [urls[0].username, urls[0].password].map(decodeURIComponent);
  const tls = { caFile: options.natsTlsCa, certFile: options.natsTlsCert, keyFile: options.natsTlsKey };
  const wantsTls = urls[0].protocol === 'tls:' || Object.values(tls).some(Boolean);
  return {
    servers: urls.map(({ host }) => host),
    ...(pass ? { user, pass } : user ? { token: user } : {}),
    ...(options.natsCreds && { authenticator: nats.credsAuthenticator(readFileSync(options.natsCreds)) }),
    ...(wantsTls && { tls }),
    name: 'locusmesh',
    maxReconnectAttempts: -1,
    reconnectTimeWait: 250,
    pingInterval: 20_000,
    noAsyncTraces: true,
  };
}

/** Services are often started together with NATS, so a refused connection is tried again for a while. */
async function connect(options: nats.ConnectionOptions, signal: AbortSignal): Promise<nats.NatsConnection> {
  for (const deadline = Date.now() + START_UP_MS; ; await pause(200)) {
    try {
      return await nats.connect(options);
    } catch (error) {
      const { code, message } = error as nats.NatsError;
      if (code === `${nats.ErrorCode.ConnectionRefused}` && Date.now() < deadline && !signal.aborted) continue;
      throw new LocusmeshError(Code.Unavailable, 'NO_NATS', {
        message: `Cannot connect to NATS at ${String(options.servers)}: ${message}.`,
      });
    }
  }
}

/** The work queues, the event stream and plain messages, on one connection that outlives the server's restarts. */
export class Broker {
  private readonly stream: nats.JetStreamClient;
  private readonly consumers = new Map<string, nats.Consumer>();
  private readonly reconnectListeners: (() => void)[] = [];
  private settingUp: Promise<void> | undefined;
  /** The shortest time that any queue waits for a sign of life. Whoever made the queue chose it. */
  ackWaitMs: number;

  private constructor(
    private readonly connection: nats.NatsConnection,
    private readonly options: BrokerOptions,
  ) {
    this.stream = connection.jetstream({ timeout: API_TIMEOUT_MS });
    this.ackWaitMs = 1000 * options.ackWait;
    void this.followConnection();
  }

  static async open(options: BrokerOptions, signal: AbortSignal): Promise<Broker> {
    const broker = new Broker(await connect(connectionOptions(options), signal), options);
    try {
      await broker.createStreams();
    } catch (error) {
      await broker.connection.close();
      const message = `Cannot set up the queues (${(error as Error).message}); NATS must run with JetStream on.`;
      throw new LocusmeshError(Code.Unavailable, 'NO_JETSTREAM', { message });
    }
    return broker;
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
      if (jetStreamError(error)?.err_code !== JETSTREAM_ERROR.storeFailed) await this.repair();
    }
  }

  async withdraw(service: string, taskId: string): Promise<void> {
    try {
      await (await this.manager()).streams.purge(streamOf(service), { filter: subjectOf(service, taskId) });
    } catch {
      // The task then runs for nobody, which wastes time and does no harm.
    }
  }

  /** Waits a short while for one task. Nothing is fetched ahead, so no timer runs on work that has not begun. */
  async pull(service: string): Promise<Delivery | undefined> {
    try {
      const message = await (this.consumers.get(service) as nats.Consumer).next({ expires: PULL_MS });
      if (!message) return undefined;
      const quietly = (send: () => void) => () => void (this.connection.isClosed() || send());
      return {
        data: message.string(),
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

  private manager(): Promise<nats.JetStreamManager> {
    return this.connection.jetstreamManager({ timeout: API_TIMEOUT_MS, checkAPI: false });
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
    return (this.settingUp ??= this.createStreams()
      .catch(() => undefined)
      .then(() => pause(100))
      .finally(() => (this.settingUp = undefined)));
  }

  /** Makes what is missing. What an operator has changed stays as it is. */
  private async createStreams(): Promise<void> {
    const manager = await this.manager();
    const addStream = async (config: Partial<nats.StreamConfig>): Promise<void> => {
      await manager.streams.add({ ...config, num_replicas: this.options.natsReplicas }).catch((error: unknown) => {
        if (jetStreamError(error)?.err_code !== JETSTREAM_ERROR.streamExists) throw error;
      });
    };
    await addStream({
      name: EVENTS.stream,
      subjects: [EVENTS.subjects],
      max_age: nats.nanos(EVENTS.days * 86_400_000),
      max_bytes: EVENTS.bytes,
    });
    for (const { name: service } of serviceShapes) {
      const name = streamOf(service);
      await addStream({
        name,
        subjects: [subjectOf(service, '*')],
        retention: nats.RetentionPolicy.Workqueue,
        discard: nats.DiscardPolicy.New,
        discard_new_per_subject: true,
        max_msgs_per_subject: 1,
        max_msgs: this.options.maxQueue,
      });
      // Deliveries are unlimited, because crashes are counted in the store, where a restart of NATS does not add to them.
      const wanted = {
        durable_name: CONSUMER,
        ack_policy: nats.AckPolicy.Explicit,
        ack_wait: nats.nanos(1000 * this.options.ackWait),
        max_ack_pending: -1,
      };
      const { config } = await manager.consumers.info(name, CONSUMER).catch(() => manager.consumers.add(name, wanted));
      this.ackWaitMs = Math.min(this.ackWaitMs, nats.millis(config.ack_wait ?? Infinity));
      this.consumers.set(service, await this.stream.consumers.get(name, CONSUMER));
    }
  }
}
