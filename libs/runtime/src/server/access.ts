import { readFileSync } from 'node:fs';
import { ServerCredentials } from '@grpc/grpc-js';
import { Code, LocusmeshError, badFile, badInput } from '@locusmesh/errors';
import { decodeFile } from '@locusmesh/formats';
import { sha256 } from '../store/digests';
import { isLoopback } from '../wire/transport';
import { log } from './log';

export interface AccessOptions {
  tokenFile?: string;
  tlsCert?: string;
  tlsKey?: string;
  tlsClientCa?: string;
  insecure?: boolean;
}

/** The cohort that a client is, if its name is like `cohort:ukb`. */
export const cohortOf = (client: string): string | undefined => /^cohort:(.*)$/is.exec(client)?.[1];

/** A line is a token, or a client's name and its token. Errors never show a line, which may hold a secret. */
function readTokens(path: string): Map<string, string> {
  const clients = new Map<string, string>();
  for (const [i, line] of decodeFile(readFileSync(path))
    .split(/\r\n?|\n/)
    .entries()) {
    const words = line.trim().split(/\s+/);
    if (!words[0] || words[0].startsWith('#')) continue;
    if (words.length > 2)
      throw badFile('BAD_TOKEN_FILE', { path, line: i + 1 }, 'a line is a token, or a name and a token.');
    const hash = sha256(words[words.length - 1]);
    clients.set(hash, words.length > 1 ? words[0] : `token-${hash.slice(0, 12)}`);
  }
  if (!clients.size) throw badFile('BAD_TOKEN_FILE', { path }, 'it holds no token.');
  return clients;
}

/** Who may call a server, and over what. */
export class Access {
  readonly credentials: ServerCredentials;
  /** By the hash of each token, so the time that a lookup takes tells nothing of them. */
  private readonly clients: Map<string, string> | undefined;

  constructor(host: string, { tokenFile, tlsCert, tlsKey, tlsClientCa, insecure }: AccessOptions) {
    if (!isLoopback(host) && !tokenFile && !tlsClientCa && !insecure) {
      throw badInput(
        'OPEN_TO_ALL',
        `Listening on ${host} would let anyone in; give --token-file or --tls-client-ca, or else --insecure.`,
      );
    }
    if (Boolean(tlsCert) !== Boolean(tlsKey) || (tlsClientCa && !tlsCert)) {
      throw badInput('MISSING_OPTION', 'TLS needs both --tls-cert and --tls-key.');
    }
    if (!isLoopback(host) && tokenFile && !tlsCert)
      log.warn('tokens travel unencrypted; give --tls-cert and --tls-key');
    this.clients = tokenFile ? readTokens(tokenFile) : undefined;
    this.credentials =
      tlsCert && tlsKey
        ? ServerCredentials.createSsl(
            tlsClientCa ? readFileSync(tlsClientCa) : null,
            [{ cert_chain: readFileSync(tlsCert), private_key: readFileSync(tlsKey) }],
            Boolean(tlsClientCa),
          )
        : ServerCredentials.createInsecure();
  }

  /** The caller's name: that of its token, or else of its certificate. */
  clientOf(authorization = '', certificateName?: string): string {
    if (!this.clients) return certificateName ?? 'anonymous';
    const token = /^Bearer (.+)$/i.exec(authorization)?.[1];
    const client = token && this.clients.get(sha256(token));
    if (client) return client;
    throw new LocusmeshError(Code.Unauthenticated, 'BAD_TOKEN', {
      message: `The server needs a token, and ${token ? 'does not know this one' : 'none was given'}; set LOCUSMESH_TOKEN.`,
    });
  }
}
