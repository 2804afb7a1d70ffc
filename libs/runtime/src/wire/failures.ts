import { create, fromBinary, toBinary } from '@bufbuild/protobuf';
import { Metadata, type ServiceError, type StatusObject } from '@grpc/grpc-js';
import { type Failure, FailureSchema } from '@locusmesh/contracts/wire';
import { type Code, type ErrorRecord, LocusmeshError } from '@locusmesh/errors';

const TRAILER = 'locusmesh-failure-bin';
/** Most gRPC clients take 8 kB of trailers, and the sentence is in them twice. */
const LONGEST_MESSAGE = 1500;

/** A stack is for the server's log alone. */
export function failureOf({ code, reason, message, metadata }: ErrorRecord): Failure {
  const told = Object.entries(metadata).filter(([key]) => key !== 'stack');
  return create(FailureSchema, { code, reason, message, metadata: Object.fromEntries(told) });
}

export function toServiceError(error: LocusmeshError): StatusObject {
  const message = error.message.slice(0, LONGEST_MESSAGE).replace(/\p{Cs}/gu, '\uFFFD');
  const metadata = new Metadata();
  metadata.set(TRAILER, Buffer.from(toBinary(FailureSchema, failureOf({ ...error.toRecord(), message }))));
  return { code: error.code, details: message, metadata };
}

export function fromServiceError({ code, details, metadata }: ServiceError, server: string): LocusmeshError {
  const trailer = metadata.get(TRAILER).at(0);
  if (!trailer)
    return new LocusmeshError(code as Code, 'RPC_FAILED', { message: `${server}: ${details}`, metadata: { server } });
  return LocusmeshError.fromRecord(fromBinary(FailureSchema, trailer as Buffer) as ErrorRecord);
}
