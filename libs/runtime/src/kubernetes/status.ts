import type { MessageInitShape } from '@bufbuild/protobuf';
import type { V1ContainerStatus, V1Job, V1Pod } from '@kubernetes/client-node';
import type { GetClusterStatusResponseSchema } from '@locusmesh/contracts/wire';
import type { Kubernetes } from './client';
import { ANNOTATION, LABEL, hasCondition } from './job-spec';

type Status = MessageInitShape<typeof GetClusterStatusResponseSchema>;

const ON_ITS_WAY = ['ContainerCreating', 'PodInitializing'];

/** The cause of a crash says more than `CrashLoopBackOff` does. */
function troubleOfContainer({ state, lastState }: V1ContainerStatus): string | undefined {
  const crash = [state?.terminated, lastState?.terminated].find(
    (end) => end && (end.exitCode !== 0 || end.reason === 'OOMKilled'),
  );
  if (crash) return crash.reason ?? `exit ${crash.exitCode}`;
  const waiting = state?.waiting?.reason;
  return waiting && !ON_ITS_WAY.includes(waiting) ? waiting : undefined;
}

const containersOf = ({ status }: V1Pod): V1ContainerStatus[] => [
  ...(status?.containerStatuses ?? []),
  ...(status?.initContainerStatuses ?? []),
];

function troubleOf(pod: V1Pod): string | undefined {
  const { phase, reason, conditions = [] } = pod.status ?? {};
  if (phase === 'Failed' && reason) return reason;
  const unscheduled = conditions.find(({ type, status }) => type === 'PodScheduled' && status === 'False');
  return (
    containersOf(pod).map(troubleOfContainer).find(Boolean) ??
    unscheduled?.reason ??
    (phase === 'Failed' ? phase : undefined)
  );
}

function stateOf(job: V1Job): string {
  if (hasCondition(job, 'Complete')) return 'succeeded';
  if (hasCondition(job, 'Failed')) return 'failed';
  // `active` counts pods that wait for a node too.
  return (job.status?.ready ?? job.status?.active) ? 'running' : 'pending';
}

export async function describeWorkloads(
  kubernetes: Kubernetes,
): Promise<Pick<Status, 'workloads' | 'jobs' | 'failedPods'>> {
  const [deployments, statefulSets, jobs, pods] = await Promise.all([
    kubernetes.deployments(),
    kubernetes.statefulSets(),
    kubernetes.jobs(LABEL.task),
    kubernetes.pods(),
  ]);
  return {
    workloads: [...deployments, ...statefulSets].map(({ metadata, spec, status }) => ({
      name: metadata?.name,
      service: metadata?.labels?.[LABEL.queue],
      replicas: spec?.replicas,
      readyReplicas: status?.readyReplicas,
    })),
    jobs: jobs.map((job) => ({
      name: job.metadata?.name,
      command: job.metadata?.annotations?.[ANNOTATION.command],
      memory: job.spec?.template.spec?.containers[0].resources?.limits?.memory,
      state: stateOf(job),
    })),
    failedPods: pods.flatMap((pod) => {
      const reason = troubleOf(pod);
      const restarts = containersOf(pod).reduce((count, { restartCount }) => count + restartCount, 0);
      return reason ? [{ name: pod.metadata?.name, reason, restarts }] : [];
    }),
  };
}
