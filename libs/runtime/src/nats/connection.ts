import { readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import * as nats from 'nats';
import { Code, LocusmeshError, badInput } from '@locusmesh/errors';

export interface NatsOptions {
  /** URLs, joined by commas. They may hold `user:password@` or `token@`. */
  nats: string;
  natsCreds?: string;
  natsTlsCa?: string;
  natsTlsCert?: string;
  natsTlsKey?: string;
}

/** Services are often started together with NATS, which may then have no port, no address or no leader yet. */
export const START_UP_MS = 20_000;
const NOT_UP_YET = /^(CONNECTION_REFUSED|TIMEOUT|ENOTFOUND|EAI_AGAIN)$/;

function connectionOptions(options: NatsOptions): nats.ConnectionOptions {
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
    // Other users of this NATS may be allowed the usual inboxes, and must not see what is delivered to ours.
    inboxPrefix: 'locusmesh.inbox',
    maxReconnectAttempts: -1,
    reconnectTimeWait: 250,
    pingInterval: 20_000,
    noAsyncTraces: true,
  };
}

export async function connect(given: NatsOptions, signal: AbortSignal): Promise<nats.NatsConnection> {
  const options = connectionOptions(given);
  for (const deadline = Date.now() + START_UP_MS; ; await pause(200)) {
    try {
      return await nats.connect(options);
    } catch (error) {
      const { code, message } = error as nats.NatsError;
      if (NOT_UP_YET.test(code) && Date.now() < deadline && !signal.aborted) continue;
      throw new LocusmeshError(Code.Unavailable, 'NO_NATS', {
        message: `Cannot connect to NATS at ${String(options.servers)}: ${message}.`,
      });
    }
  }
}
