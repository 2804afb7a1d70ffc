import { once } from 'node:events';
import { type ServerResponse, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Registry } from 'prom-client';
import { cannotListen, splitAddress } from '../wire/transport';
import { type Measured, metricsOf } from './metrics';

export interface Monitored extends Measured {
  isReady: () => boolean;
}

/** Metrics and probes over plain HTTP, which unlike gRPC needs no certificate in the prober's hands. */
export class Monitor {
  private readonly registry: Registry;
  private readonly server = createServer(({ url = '' }, response) => void this.answer(url.split('?')[0], response));

  constructor(private readonly monitored: Monitored) {
    this.registry = metricsOf(monitored);
  }

  /** Resolves to the address, with its port. It never keeps the process alive. */
  async listen(address: string): Promise<string> {
    const { host, port } = splitAddress(address, '--metrics');
    this.server.listen(port, host.replace(/^\[|\]$/g, '')).unref();
    await once(this.server, 'listening').catch((error: Error) => Promise.reject(cannotListen(address, error)));
    return `${host}:${(this.server.address() as AddressInfo).port}`;
  }

  private async answer(path: string, response: ServerResponse): Promise<void> {
    const reply = (status: number, text: string, type = 'text/plain'): void =>
      void response.writeHead(status, { 'content-type': type }).end(text);
    if (path === '/metrics') reply(200, await this.registry.metrics(), this.registry.contentType);
    else if (path === '/healthz') reply(200, 'alive\n');
    else if (path !== '/readyz') reply(404, 'There are /metrics, /healthz and /readyz.\n');
    else if (this.monitored.isReady()) reply(200, 'ready\n');
    else reply(503, 'not ready\n');
  }
}
