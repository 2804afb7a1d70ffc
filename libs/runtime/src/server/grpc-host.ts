import { once } from 'node:events';
import {
  type DescFile,
  type DescMessage,
  type DescMethod,
  type MessageInitShape,
  type MessageShape,
  toBinary,
} from '@bufbuild/protobuf';
import { FileDescriptorProtoSchema } from '@bufbuild/protobuf/wkt';
import * as grpc from '@grpc/grpc-js';
import { ReflectionService } from '@grpc/reflection';
import { HealthImplementation } from 'grpc-health-check';
import { protoFiles } from '@locusmesh/contracts/wire';
import { Code, LocusmeshError, toLocusmeshError } from '@locusmesh/errors';
import { type Rpc, definitionOf } from '../wire/definitions';
import { toServiceError } from '../wire/failures';
import { CHANNEL_OPTIONS, cannotListen } from '../wire/transport';
import { type Access, cohortOf } from './access';
import { log } from './log';

export interface Call {
  client: string;
  /** Aborts when the client cancels, goes away or runs out of time. */
  signal: AbortSignal;
}

type ServerCall = grpc.ServerUnaryCall<unknown, unknown>;
type Answer<Out extends DescMessage> = Promise<MessageInitShape<Out>> | MessageInitShape<Out>;

const HEALTH = '/grpc.health.v1.Health/';

const authorizationIn = (metadata: grpc.Metadata): string | undefined =>
  metadata.get('authorization').at(0)?.toString();

function statusOf(thrown: unknown, rpc: DescMethod): grpc.StatusObject {
  const error = toLocusmeshError(thrown);
  if (error.code === Code.Internal) log.error(error.message, { rpc: rpc.name, stack: error.metadata.stack });
  return toServiceError(error);
}

function withImports(files: DescFile[]): DescFile[] {
  const all = new Set(files);
  for (const file of all) for (const imported of file.dependencies) all.add(imported);
  return [...all];
}

/** A gRPC server with health checks and reflection, whose RPCs are plain functions. */
export class GrpcHost {
  private readonly server: grpc.Server;
  private readonly health = new HealthImplementation();
  private readonly services = new Set<string>();
  private readonly forCohorts = new Set<DescMethod>();

  constructor(private readonly access: Access) {
    this.server = new grpc.Server({
      ...CHANNEL_OPTIONS,
      interceptors: [(method, call) => this.guard(method.path, call)],
    });
  }

  /** Every other RPC is closed to them. */
  openToCohorts(...rpcs: DescMethod[]): void {
    for (const rpc of rpcs) this.forCohorts.add(rpc);
  }

  unary<In extends DescMessage, Out extends DescMessage>(
    rpc: Rpc<In, Out>,
    answer: (request: MessageShape<In>, call: Call) => Answer<Out>,
  ): void {
    this.add(rpc, (call: ServerCall, reply: grpc.sendUnaryData<unknown>) =>
      this.reply(rpc, reply, () => answer(call.request as MessageShape<In>, this.describe(rpc, call))),
    );
  }

  clientStream<In extends DescMessage, Out extends DescMessage>(
    rpc: Rpc<In, Out>,
    answer: (requests: AsyncIterable<MessageShape<In>>, call: Call) => Answer<Out>,
  ): void {
    this.add(
      rpc,
      (call: grpc.ServerReadableStream<unknown, unknown> & ServerCall, reply: grpc.sendUnaryData<unknown>) =>
        // Destroying the stream on an early return would lose the status that says why.
        this.reply(rpc, reply, () => answer(call.iterator({ destroyOnReturn: false }), this.describe(rpc, call))),
    );
  }

  serverStream<In extends DescMessage, Out extends DescMessage>(
    rpc: Rpc<In, Out>,
    answer: (request: MessageShape<In>, call: Call) => AsyncIterable<MessageInitShape<Out>>,
  ): void {
    const stream = async (call: grpc.ServerWritableStream<unknown, unknown>): Promise<void> => {
      const described = this.describe(rpc, call);
      for await (const message of answer(call.request as MessageShape<In>, described)) {
        if (!call.write(message)) await once(call, 'drain', { signal: described.signal });
      }
      call.end();
    };
    this.add(rpc, (call: grpc.ServerWritableStream<unknown, unknown>) => {
      stream(call).catch((error: unknown) => call.cancelled || call.emit('error', statusOf(error, rpc)));
    });
  }

  /** Resolves to the port. */
  async listen(address: string): Promise<number> {
    const fileDescriptorProtos = withImports(protoFiles).map(({ proto }) =>
      Buffer.from(toBinary(FileDescriptorProtoSchema, proto)),
    );
    new ReflectionService({ all: { fileDescriptorProtos } } as never, { services: [...this.services] }).addToServer(
      this.server,
    );
    this.health.addToServer(this.server);
    this.setHealth('SERVING');
    return new Promise((resolve, reject) =>
      this.server.bindAsync(address, this.access.credentials, (error, port) =>
        error ? reject(cannotListen(address, error)) : resolve(port),
      ),
    );
  }

  /** Takes no new calls, and resolves when those under way have ended. */
  drain(): Promise<void> {
    this.setHealth('NOT_SERVING');
    return new Promise((resolve) => this.server.tryShutdown(() => resolve()));
  }

  close(): void {
    this.server.forceShutdown();
  }

  private setHealth(status: 'SERVING' | 'NOT_SERVING'): void {
    for (const service of ['', ...this.services]) this.health.setStatus(service, status);
  }

  private add(rpc: DescMethod, handle: (...args: never[]) => void): void {
    this.services.add(rpc.parent.typeName);
    this.server.addService({ [rpc.name]: definitionOf(rpc) }, { [rpc.name]: handle as grpc.UntypedHandleCall });
  }

  private reply(rpc: DescMethod, reply: grpc.sendUnaryData<unknown>, answer: () => unknown): void {
    new Promise((resolve) => resolve(answer())).then(
      (response) => reply(null, response),
      (error: unknown) => reply(statusOf(error, rpc)),
    );
  }

  private describe(rpc: DescMethod, call: ServerCall): Call {
    const controller = new AbortController();
    call.on('cancelled', () => controller.abort());
    if (call.cancelled) controller.abort();
    const certificateName = call.getAuthContext().sslPeerCertificate?.subject.CN;
    const client = this.access.clientOf(authorizationIn(call.metadata), certificateName?.toString());
    if (cohortOf(client) === undefined || this.forCohorts.has(rpc)) return { client, signal: controller.signal };
    const message = "A cohort's token can upload and submit its own results, and do nothing else.";
    throw new LocusmeshError(Code.PermissionDenied, 'COHORT_ONLY_SUBMITS', { message });
  }

  /** Refuses a stranger before any of its messages is read. Probes need no token. */
  private guard(path: string, call: grpc.ServerInterceptingCallInterface): grpc.ServerInterceptingCall {
    const onReceiveMetadata = (metadata: grpc.Metadata, next: (metadata: grpc.Metadata) => void): void => {
      try {
        if (!path.startsWith(HEALTH)) this.access.clientOf(authorizationIn(metadata));
      } catch (error) {
        return call.sendStatus(toServiceError(toLocusmeshError(error)));
      }
      next(metadata);
    };
    return new grpc.ServerInterceptingCall(call, { start: (next) => next({ onReceiveMetadata }) });
  }
}
