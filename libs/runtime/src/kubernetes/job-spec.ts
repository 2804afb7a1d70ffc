// Our labels, which deploy/kubernetes shares, and the Job for a task.
import type { V1Container, V1Deployment, V1Job, V1PodSpec } from '@kubernetes/client-node';

export const OURS = 'app.kubernetes.io/part-of=locusmesh';
export const LABEL = { queue: 'locusmesh/queue', task: 'locusmesh/task' };
export const ANNOTATION = { task: 'locusmesh/task', command: 'locusmesh/command', run: 'locusmesh/run' };
export const MEBIBYTE = 2 ** 20;
/** The coordinator deletes its Jobs. This is for one that is itself gone for good. */
const KEPT_SECONDS = 86_400;

export interface JobOrder {
  taskId: string;
  command: string;
  runId?: string;
  mebibytes: number;
  crashes: number;
}

/** A label's value has at most 63 characters. */
const shortId = (taskId: string): string => taskId.slice(0, 32);

export const taskSelector = (taskId: string): string => `${LABEL.task}=${shortId(taskId)}`;

/** The same for the same order, so that a coordinator that starts again finds its Job instead of making another. */
export const jobNameOf = ({ taskId, mebibytes, crashes }: JobOrder): string =>
  `task-${shortId(taskId)}-${mebibytes}-${crashes}`;

export function hasCondition({ status }: V1Job, wanted: 'Complete' | 'Failed'): boolean {
  return status?.conditions?.some(({ type, status: truth }) => type === wanted && truth === 'True') ?? false;
}

export const hasJobEnded = (job: V1Job): boolean => hasCondition(job, 'Complete') || hasCondition(job, 'Failed');

function containerFor(worker: V1Container, { taskId, mebibytes }: JobOrder): V1Container {
  const memory = `${mebibytes}Mi`;
  const { requests, limits } = worker.resources ?? {};
  return {
    ...worker,
    args: [...(worker.args ?? []), '--memory', memory, '--task', taskId],
    resources: { requests: { ...requests, memory }, limits: { ...limits, memory } },
    // No traffic goes to it, and a probe that failed would end hours of work.
    startupProbe: undefined,
    readinessProbe: undefined,
    livenessProbe: undefined,
  };
}

/** A worker's pod with more memory, and one task. So a Job has whatever image, secrets and volumes the workers have. */
export function jobFor(order: JobOrder, workers: V1Deployment): V1Job {
  const { taskId, command, runId = '' } = order;
  const { metadata, spec } = workers.spec?.template ?? {};
  const [worker, ...others] = (spec as V1PodSpec).containers;
  // With a worker's own name, the pod would count towards its Deployment and its disruption budget.
  const labels = {
    ...metadata?.labels,
    'app.kubernetes.io/name': 'task',
    'app.kubernetes.io/component': 'job',
    [LABEL.task]: shortId(taskId),
  };
  const annotations = { [ANNOTATION.task]: taskId, [ANNOTATION.command]: command, [ANNOTATION.run]: runId };
  return {
    apiVersion: 'batch/v1',
    kind: 'Job',
    metadata: { name: jobNameOf(order), labels, annotations },
    spec: {
      // The coordinator decides whether to try again, and with how much memory.
      backoffLimit: 0,
      ttlSecondsAfterFinished: KEPT_SECONDS,
      template: {
        metadata: { labels, annotations: { ...metadata?.annotations, ...annotations } },
        spec: { ...spec, restartPolicy: 'Never', containers: [containerFor(worker, order), ...others] },
      },
    },
  };
}
