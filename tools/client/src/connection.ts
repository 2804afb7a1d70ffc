import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { setTimeout as pause } from 'node:timers/promises';
import type { DescMessage, MessageInitShape, MessageShape } from '@bufbuild/protobuf';
import * as grpc from '@grpc/grpc-js';
import { Code, LocusmeshError, badInput, toLocusmeshError } from '@locusmesh/errors';
import {
  CHANNEL_OPTIONS,
  type Rpc,
  definitionOf,
  fromServiceError,
  isLoopback,
  splitAddress,
} from '@locusmesh/runtime/wire';

export interface ConnectionOptions {
  /** HOST:PORT of a coordinator. */
  server: string;
  /** Default: the environment's LOCUSMESH_TOKEN. */
  token?: string;
  /** Use TLS with the system's authorities. Giving any of the files below turns it on too. */
  tls?: boolean;
  /** PEM files: the authority that signed the server's certificate, and the client's own certificate and key. */
  tlsCa?: string;
  tlsCert?: string;
  tlsKey?: string;
}

/** A server that has answered is probably restarting. One that never has is probably a wrong address. */
const PATIENCE_MS = { beforeContact: 1500, afterContact: 600_000 };
const RETRY_MS = 250;

function credentialsOf({ tls, tlsCa, tlsCert, tlsKey }: ConnectionOptions): grpc.ChannelCredentials {
  if (Boolean(tlsCert) !== Boolean(tlsKey))
    throw badInput('MISSING_OPTION', 'A client certificate needs both --tls-cert and --tls-key.');
  if (!tls && !tlsCa && !tlsCert) return grpc.credentials.createInsecure();
  const [authority, key, certificate] = [tlsCa, tlsKey, tlsCert].map((path) => (path ? readFileSync(path) : null));
  return grpc.credentials.createSsl(authority, key, certificate);
}

/** Typed calls over one channel, with our own errors. */
export class Connection {
  private readonly client: grpc.Client;
  private readonly metadata = new grpc.Metadata();
  private readonly server: string;
  private lastContact: number | undefined;

  constructor(options: ConnectionOptions) {
    const { server, token = process.env.LOCUSMESH_TOKEN?.trim() } = options;
    if (token && !/^[!-~]+$/.test(token))
      throw badInput('BAD_TOKEN', 'A token is made of ASCII letters, digits and punctuation.');
    if (token) this.metadata.set('authorization', `Bearer ${token}`);
    this.server = server;
    this.client = new grpc.Client(server, credentialsOf(options), {
      ...CHANNEL_OPTIONS,
      'grpc.max_receive_message_length': -1,
      'grpc.initial_reconnect_backoff_ms': RETRY_MS,
      'grpc.max_reconnect_backoff_ms': 2000,
      'grpc.service_config_disable_resolution': 1,
      'grpc.use_local_subchannel_pool': 1,
      'grpc.enable_http_proxy': Number(!isLoopback(splitAddress(server, '--server').host)),
    });
  }

  /** Repeats work that is safe to repeat for as long as the server seems to be coming back. */
  async persist<Result>(work: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    for (let since = Date.now(); ; await pause(RETRY_MS)) {
      const contact = this.lastContact;
      try {
        return await work();
      } catch (thrown) {
        const error = toLocusmeshError(thrown);
        if (this.lastContact !== contact) since = Date.now();
        const patience = this.lastContact === undefined ? PATIENCE_MS.beforeContact : PATIENCE_MS.afterContact;
        // A server that is killed in mid-call resets the stream, which grpc-js reports in several ways.
        const isAway =
          error.code === Code.Unavailable ||
          (error.reason === 'RPC_FAILED' && /RST_STREAM|cancelled/i.test(error.message));
        if (signal?.aborted) throw new LocusmeshError(Code.Canceled, 'CANCELLED', { message: 'Stopped.' });
        if (!isAway || Date.now() - since > patience) throw error;
      }
    }
  }

  unary<In extends DescMessage, Out extends DescMessage>(
    rpc: Rpc<In, Out>,
    request: MessageInitShape<In>,
    signal?: AbortSignal,
  ): Promise<MessageShape<Out>> {
    const { path, requestSerialize, responseDeserialize } = definitionOf(rpc);
    return this.answerOf(signal, (reply) =>
      this.client.makeUnaryRequest(path, requestSerialize, responseDeserialize, request, this.metadata, reply),
    );
  }

  clientStream<In extends DescMessage, Out extends DescMessage>(
    rpc: Rpc<In, Out>,
    requests: AsyncIterable<MessageInitShape<In>>,
    signal?: AbortSignal,
  ): Promise<MessageShape<Out>> {
    const { path, requestSerialize, responseDeserialize } = definitionOf(rpc);
    const source = Readable.from(requests, { highWaterMark: 2 });
    return new Promise<MessageShape<Out>>((resolve, reject) => {
      const start = (reply: grpc.requestCallback<unknown>): grpc.ClientUnaryCall => {
        const call = source.pipe(
          this.client.makeClientStreamRequest(path, requestSerialize, responseDeserialize, this.metadata, reply),
        );
        source.on('error', (error) => {
          reject(error);
          call.cancel();
        });
        return call;
      };
      this.answerOf<MessageShape<Out>>(signal, start).then(resolve, reject);
    }).finally(() => source.destroy());
  }

  async *serverStream<In extends DescMessage, Out extends DescMessage>(
    rpc: Rpc<In, Out>,
    request: MessageInitShape<In>,
    signal?: AbortSignal,
  ): AsyncGenerator<MessageShape<Out>> {
    const { path, requestSerialize, responseDeserialize } = definitionOf(rpc);
    const call = this.client.makeServerStreamRequest(
      path,
      requestSerialize,
      responseDeserialize,
      request,
      this.metadata,
    );
    const cancel = (): void => call.cancel();
    // Cancelling ends the stream with an error, perhaps when nobody reads it any more.
    call.on('error', () => undefined);
    signal?.addEventListener('abort', cancel);
    if (signal?.aborted) cancel();
    try {
      for await (const message of call) {
        this.lastContact = performance.now();
        yield message as MessageShape<Out>;
      }
    } catch (error) {
      throw this.explain(error as grpc.ServiceError);
    } finally {
      signal?.removeEventListener('abort', cancel);
      cancel();
    }
  }

  close(): void {
    this.client.close();
  }

  private answerOf<Response>(
    signal: AbortSignal | undefined,
    start: (reply: grpc.requestCallback<unknown>) => grpc.ClientUnaryCall,
  ): Promise<Response> {
    return new Promise((resolve, reject) => {
      const cancel = (): void => call.cancel();
      const call = start((error, response) => {
        signal?.removeEventListener('abort', cancel);
        if (error) return reject(this.explain(error));
        this.lastContact = performance.now();
        resolve(response as Response);
      });
      signal?.addEventListener('abort', cancel);
      if (signal?.aborted) cancel();
    });
  }

  private explain(error: grpc.ServiceError): LocusmeshError {
    if (error.code !== grpc.status.UNIMPLEMENTED) return fromServiceError(error, this.server);
    const message = `${this.server} does not offer this; give the address of a coordinator, or of a server that hosts every service.`;
    return new LocusmeshError(Code.Unimplemented, 'NOT_A_COORDINATOR', { message });
  }
}
