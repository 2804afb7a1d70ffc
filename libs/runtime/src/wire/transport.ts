import { Code, LocusmeshError, badInput, quote } from '@locusmesh/errors';

export const MOST_MESSAGE_BYTES = 16 << 20;
export const CHUNK_BYTES = 1 << 20;

/** For both ends. grpc-js sends no keepalives unless asked, and would never notice a peer that vanished. */
export const CHANNEL_OPTIONS = {
  'grpc.max_receive_message_length': MOST_MESSAGE_BYTES,
  'grpc.keepalive_time_ms': 30_000,
  'grpc.keepalive_timeout_ms': 20_000,
};

export function splitAddress(address: string, flag: string): { host: string; port: number } {
  const parts = /^(\[[\da-f:.]+\]|[\w.-]+):(\d{1,5})$/i.exec(address);
  if (!parts || Number(parts[2]) > 65_535)
    throw badInput('BAD_OPTION', `${flag} must be HOST:PORT, not ${quote(address)}.`);
  return { host: parts[1], port: Number(parts[2]) };
}

export function cannotListen(address: string, { message }: Error): LocusmeshError {
  return new LocusmeshError(Code.FailedPrecondition, 'CANNOT_LISTEN', {
    message: `Cannot listen on ${address}: ${message}`,
  });
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|\[::1\])$/i.test(host);
}
