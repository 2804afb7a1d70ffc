// A stand-in for Kubernetes's API server, after kubernetes.io/docs/reference/using-api/api-concepts: lists with
// selectors, watches from a resource version, 410 for one that has expired, and a Role's rules.
import { once } from 'node:events';
import { type IncomingMessage, type ServerResponse, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import type { KubernetesObject, V1Job, V1PolicyRule } from '@kubernetes/client-node';
import { writeFiles } from '../files';
import { schemaFaultsOf } from './manifests';

interface Change {
  type: 'ADDED' | 'MODIFIED' | 'DELETED';
  object: KubernetesObject;
}

interface Watcher {
  response: ServerResponse;
  wants: (object: KubernetesObject) => boolean;
}

const TOKEN = 'service-account-token';
const PATH = /^\/(?:api|apis\/([\w.]+))\/v1\/namespaces\/([\w-]+)\/(\w+)(?:\/([\w.-]+))?$/;
const LABEL_VALUE = /^(\w([\w.-]{0,61}\w)?)?$/;

const resourceOf = ({ kind = '' }: KubernetesObject): string => `${kind.toLowerCase()}s`;
const statusOf = (code: number, reason: string, message: string): object => ({
  kind: 'Status',
  apiVersion: 'v1',
  status: 'Failure',
  reason,
  message,
  code,
});

function isSelected({ metadata }: KubernetesObject, query: URLSearchParams): boolean {
  const matches = (selector: string | null, values: Record<string, string | undefined> = {}): boolean =>
    (selector?.split(',') ?? [])
      .map((term) => term.split('='))
      .every(([key, value]) => key in values && (value === undefined || values[key] === value));
  return (
    matches(query.get('labelSelector'), metadata?.labels) &&
    matches(query.get('fieldSelector'), { 'metadata.name': metadata?.name })
  );
}

export class ApiServer {
  /** What the client's service account may do. */
  rules: V1PolicyRule[] = [];
  kubeconfig = '';
  /** Every Job that has been created. */
  readonly created: V1Job[] = [];
  readonly watchers = new Set<Watcher>();
  /** How many requests to answer with 503. */
  outage = 0;
  private readonly objects = new Map<string, KubernetesObject>();
  /** The change at index i made the version i + 1. */
  private readonly history: Change[] = [];
  private oldestVersion = 0;
  private readonly server = createServer((request, response) => void this.answer(request, response));

  static async start(namespace: string): Promise<ApiServer> {
    const api = new ApiServer();
    await once(api.server.listen(0, '127.0.0.1'), 'listening');
    const cluster = {
      server: `http://127.0.0.1:${(api.server.address() as AddressInfo).port}`,
      'insecure-skip-tls-verify': true,
    };
    const config = {
      apiVersion: 'v1',
      kind: 'Config',
      'current-context': 'test',
      clusters: [{ name: 'test', cluster }],
      users: [{ name: 'test', user: { token: TOKEN } }],
      contexts: [{ name: 'test', context: { cluster: 'test', user: 'test', namespace } }],
    };
    api.kubeconfig = join(writeFiles({ config: JSON.stringify(config) }), 'config');
    return api;
  }

  close(): void {
    this.server.close();
    this.server.closeAllConnections();
  }

  all(resource: string): KubernetesObject[] {
    return [...this.objects.values()].filter((object) => resourceOf(object) === resource);
  }

  /** Adds an object, or replaces the one of its name, as a controller or a kubelet would. */
  put(object: KubernetesObject): void {
    const key = `${resourceOf(object)}/${object.metadata?.name}`;
    this.objects.set(key, this.record(this.objects.has(key) ? 'MODIFIED' : 'ADDED', object));
  }

  delete(object: KubernetesObject): void {
    this.objects.delete(`${resourceOf(object)}/${object.metadata?.name}`);
    this.record('DELETED', object);
  }

  /** Makes a change that no watch hears of, because the history up to it is gone. */
  expireWatches(meanwhile: () => void = () => undefined): void {
    const watchers = [...this.watchers];
    this.watchers.clear();
    meanwhile();
    this.oldestVersion = this.history.length;
    for (const { response } of watchers) this.sendGone(response);
  }

  private record(type: Change['type'], changed: KubernetesObject): KubernetesObject {
    const object = { ...changed, metadata: { ...changed.metadata, resourceVersion: `${this.history.length + 1}` } };
    this.history.push({ type, object });
    for (const { response, wants } of this.watchers)
      if (wants(object)) response.write(`${JSON.stringify({ type, object })}\n`);
    return object;
  }

  private sendGone(response: ServerResponse): void {
    response.end(
      `${JSON.stringify({ type: 'ERROR', object: statusOf(410, 'Expired', 'too old resource version') })}\n`,
    );
  }

  private async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const reply = (code: number, body: object): void =>
      void response.writeHead(code, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    const refuse = (code: number, reason: string, message: string): void =>
      reply(code, statusOf(code, reason, message));
    const { pathname, searchParams: query } = new URL(request.url ?? '', 'http://localhost');
    const [, group = '', namespace, resource, name] = PATH.exec(pathname) ?? [];
    if (!resource) return refuse(404, 'NotFound', 'the server could not find the requested resource');
    if (request.headers.authorization !== `Bearer ${TOKEN}`) return refuse(401, 'Unauthorized', 'Unauthorized');
    if (this.outage > 0 && this.outage--) return refuse(503, 'ServiceUnavailable', 'the server is shutting down');
    const reading = query.has('watch') ? 'watch' : name ? 'get' : 'list';
    const verb = { GET: reading, POST: 'create', DELETE: 'delete' }[request.method ?? ''] ?? 'update';
    if (
      !this.rules.some(
        ({ apiGroups, resources, verbs }) =>
          apiGroups?.includes(group) && resources?.includes(resource) && verbs.includes(verb),
      )
    )
      return refuse(403, 'Forbidden', `${resource} is forbidden: cannot ${verb} resource "${resource}"`);

    const wants = (object: KubernetesObject): boolean =>
      resourceOf(object) === resource && object.metadata?.namespace === namespace && isSelected(object, query);
    if (verb === 'watch') return this.watch({ response, wants }, Number(query.get('resourceVersion')));
    if (verb === 'list')
      return reply(200, {
        metadata: { resourceVersion: `${this.history.length}` },
        items: this.all(resource).filter(wants),
      });
    if (verb === 'create') return reply(...(await this.createJob(JSON.parse(await text(request)) as V1Job, namespace)));
    const object = this.objects.get(`${resource}/${name}`);
    if (!object) return refuse(404, 'NotFound', `${resource} "${name}" not found`);
    this.delete(object);
    // A Job's pods are orphaned unless the request says otherwise.
    if (/^(Back|Fore)ground$/.test(query.get('propagationPolicy') ?? ''))
      for (const pod of this.all('pods')) if (pod.metadata?.labels?.['job-name'] === name) this.delete(pod);
    reply(200, { kind: 'Status', apiVersion: 'v1', status: 'Success' });
  }

  private watch(watcher: Watcher, since: number): void {
    const { response, wants } = watcher;
    response.writeHead(200, { 'content-type': 'application/json' }).flushHeaders();
    if (since < this.oldestVersion) return this.sendGone(response);
    for (const change of this.history.slice(since))
      if (wants(change.object)) response.write(`${JSON.stringify(change)}\n`);
    this.watchers.add(watcher);
    response.on('close', () => this.watchers.delete(watcher));
  }

  private async createJob(job: V1Job, namespace: string): Promise<[code: number, body: object]> {
    const { name = '', labels } = job.metadata ?? {};
    // A Job's name becomes a label of its pods.
    const values = [name, ...Object.values({ ...labels, ...job.spec?.template.metadata?.labels })];
    const faults = [...(await schemaFaultsOf(job)), ...values.filter((value) => !LABEL_VALUE.test(value))];
    if (faults.length) return [422, statusOf(422, 'Invalid', `Job.batch "${name}" is invalid: ${faults.join(', ')}`)];
    if (this.objects.has(`jobs/${name}`))
      return [409, statusOf(409, 'AlreadyExists', `jobs.batch "${name}" already exists`)];
    const created = { ...job, metadata: { ...job.metadata, namespace } };
    this.put(created);
    this.created.push(created);
    return [201, created];
  }
}
