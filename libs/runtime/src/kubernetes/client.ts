// The only module that calls the Kubernetes API.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import {
  AppsV1Api,
  BatchV1Api,
  CoreV1Api,
  KubeConfig,
  type V1Deployment,
  type V1Job,
  type V1Pod,
  type V1StatefulSet,
  Watch,
} from '@kubernetes/client-node';
import { Code, LocusmeshError, badInput } from '@locusmesh/errors';
import { log } from '../server/log';
import { OURS, hasJobEnded } from './job-spec';

const CALL_MS = 30_000;
/** The server ends a watch after this long. One that outlasts it has lost its connection without a word. */
const WATCH_SECONDS = 300;
const WATCH_AGAIN_MS = 500;
const NO_CLUSTER = 'No Kubernetes cluster is configured; set KUBECONFIG.';

interface ApiFailure {
  code?: number | string;
  body?: unknown;
  message: string;
}

/** The server's own sentence, which is in a `Status` object. */
function sentenceOf({ body, message }: ApiFailure): string {
  try {
    return ((typeof body === 'string' ? JSON.parse(body) : body) as { message?: string }).message ?? message;
  } catch {
    return message;
  }
}

function loadConfig(): KubeConfig {
  const config = new KubeConfig();
  if (!Kubernetes.isConfigured()) throw badInput('NO_KUBERNETES', NO_CLUSTER);
  if (hasKubeconfig()) config.loadFromDefault();
  else config.loadFromCluster();
  if (!config.getCurrentCluster()) throw badInput('NO_KUBERNETES', NO_CLUSTER);
  return config;
}

const hasKubeconfig = (): boolean => Boolean(process.env.KUBECONFIG) || existsSync(join(homedir(), '.kube', 'config'));

/** Our objects in one namespace. A call that may succeed later fails with `UNAVAILABLE`. */
export class Kubernetes {
  readonly namespace: string;
  private readonly config = loadConfig();
  private readonly apps = this.config.makeApiClient(AppsV1Api);
  private readonly batch = this.config.makeApiClient(BatchV1Api);
  private readonly core = this.config.makeApiClient(CoreV1Api);

  constructor(namespace?: string) {
    const ofContext = this.config.getContextObject(this.config.getCurrentContext())?.namespace?.trim();
    this.namespace = namespace ?? ofContext ?? 'locusmesh';
  }

  /** Left to itself, the client would try localhost:8080. */
  static isConfigured(): boolean {
    return hasKubeconfig() || Boolean(process.env.KUBERNETES_SERVICE_HOST);
  }

  async deployments(selector?: string): Promise<V1Deployment[]> {
    return (await this.call(this.apps.listNamespacedDeployment(this.selecting(selector)))).items;
  }

  async statefulSets(): Promise<V1StatefulSet[]> {
    return (await this.call(this.apps.listNamespacedStatefulSet(this.selecting()))).items;
  }

  async pods(selector?: string, name?: string): Promise<V1Pod[]> {
    const fieldSelector = name && `metadata.name=${name}`;
    return (await this.call(this.core.listNamespacedPod({ ...this.selecting(selector), fieldSelector }))).items;
  }

  async jobs(selector?: string): Promise<V1Job[]> {
    return (await this.call(this.batch.listNamespacedJob(this.selecting(selector)))).items;
  }

  /** One of this name that is there already will do. */
  async createJob(body: V1Job): Promise<void> {
    await this.call(this.batch.createNamespacedJob({ namespace: this.namespace, body }), 409);
  }

  async deleteJob(name: string): Promise<void> {
    // By default, a Job's pods would outlive it.
    await this.call(
      this.batch.deleteNamespacedJob({ namespace: this.namespace, name, propagationPolicy: 'Background' }),
      404,
    );
  }

  /** Gives the Job once it has ended, or nothing once it is gone. However a watch ends, a list says what it missed. */
  async endOfJob(name: string, signal: AbortSignal): Promise<V1Job | undefined> {
    const fieldSelector = `metadata.name=${name}`;
    for (;;) {
      const { items, metadata } = await this.call(
        this.batch.listNamespacedJob({ namespace: this.namespace, fieldSelector }),
      );
      if (!items.length || hasJobEnded(items[0])) return items.at(0);
      const hasNews = await this.watchJob({ fieldSelector, resourceVersion: metadata?.resourceVersion }, signal);
      await pause(hasNews ? 0 : WATCH_AGAIN_MS, undefined, { signal });
    }
  }

  /** Resolves to true at the Job's end, and to false at the watch's. */
  private async watchJob(query: Record<string, string | undefined>, signal: AbortSignal): Promise<boolean> {
    const path = `/apis/batch/v1/namespaces/${encodeURIComponent(this.namespace)}/jobs`;
    const over = new AbortController();
    try {
      return await new Promise<boolean>((resolve, reject) => {
        const hear = (type: string, job: V1Job & { code?: number }): void => {
          // 410: the server no longer has the history since our version.
          if (type === 'ERROR') log.info('a watch has expired', { code: job.code });
          if (type === 'ERROR' || type === 'DELETED' || hasJobEnded(job)) resolve(type !== 'ERROR');
        };
        const giveUp = (): void => resolve(false);
        pause(1000 * WATCH_SECONDS + CALL_MS, undefined, { signal: AbortSignal.any([signal, over.signal]) }).then(
          giveUp,
          giveUp,
        );
        new Watch(this.config)
          .watch(path, { ...query, timeoutSeconds: WATCH_SECONDS }, hear, giveUp)
          .then((request) => {
            if (over.signal.aborted) request.abort();
            else over.signal.addEventListener('abort', () => request.abort());
          }, reject);
      });
    } finally {
      over.abort();
    }
  }

  private selecting(selector?: string): { namespace: string; labelSelector: string } {
    return { namespace: this.namespace, labelSelector: selector ? `${OURS},${selector}` : OURS };
  }

  private call<Answer>(request: Promise<Answer>): Promise<Answer>;
  private call(request: Promise<unknown>, harmlessCode: number): Promise<unknown>;
  private async call(request: Promise<unknown>, harmlessCode?: number): Promise<unknown> {
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise((_, reject) => (timer = setTimeout(() => reject(new Error('no answer')), CALL_MS)));
    try {
      return await Promise.race([request, silence]);
    } catch (thrown) {
      const { code } = thrown as ApiFailure;
      if (harmlessCode && code === harmlessCode) return undefined;
      const isRefusal = typeof code === 'number' && code < 500 && code !== 429;
      const message = `Kubernetes at ${this.config.getCurrentCluster()?.server}: ${sentenceOf(thrown as ApiFailure)}`;
      throw isRefusal
        ? new LocusmeshError(Code.PermissionDenied, 'KUBERNETES_REFUSED', { message })
        : new LocusmeshError(Code.Unavailable, 'NO_KUBERNETES', { message });
    } finally {
      clearTimeout(timer);
    }
  }
}
