import { setTimeout as pause } from 'node:timers/promises';
import type { V1Pod } from '@kubernetes/client-node';
import { Code, LocusmeshError, formatBytes, toLocusmeshError } from '@locusmesh/errors';
import { type Attempts, MOST_CRASHES, type Referral, attemptsKey, referralKey } from '../jobs/referral';
import type { Broker } from '../nats/broker';
import { type News, cancelSubject, encode, jobSubject, newsSubject, taskIdIn } from '../nats/messages';
import { methodOf } from '../requests/shapes';
import { log } from '../server/log';
import type { Reporter } from '../server/reporter';
import { type Store, isDigest } from '../store/store';
import { Slots } from '../threads/slots';
import type { Kubernetes } from './client';
import { ANNOTATION, type JobOrder, LABEL, MEBIBYTE, hasCondition, jobFor, jobNameOf, taskSelector } from './job-spec';

export interface JobLimits {
  maxJobMemory: number;
  maxJobs: number;
}

interface Parts {
  kubernetes: Kubernetes;
  broker: Broker;
  store: Store;
  reporter: Reporter;
}

/** Room above an estimate, which is a lower bound, and above what has proved too little. */
const GROWTH = { estimated: 1.5, exceeded: 2 };
/** Whoever waits for a task asks at least every 15 s, but may be a pod that has to be started again. */
const ABANDONED_MS = 600_000;
const TRY_AGAIN_MS = 2000;
/** Kubernetes gives times to the second. */
const TIME_SLACK_MS = 1000;

function wasKilledForMemory(pods: V1Pod[], since = 0): boolean {
  const ends = pods
    .flatMap(({ status }) => status?.containerStatuses ?? [])
    .flatMap(({ state, lastState }) => [state?.terminated, lastState?.terminated]);
  return ends.some((end) => end?.reason === 'OOMKilled' && Number(end.finishedAt ?? Infinity) >= since - TIME_SLACK_MS);
}

/**
 * Runs referred tasks as Jobs. Each step follows from the store and from what Kubernetes has, and is safe to repeat, so
 * a coordinator that starts again goes on where the last one was.
 */
export class JobRunner {
  private readonly supervised = new Map<string, { controller: AbortController; abandon: NodeJS.Timeout }>();
  private readonly slots: Slots;
  private isSuspended = false;

  constructor(
    private readonly parts: Parts,
    private readonly limits: JobLimits,
  ) {
    this.slots = new Slots(limits.maxJobs);
  }

  /** Listens for referred tasks, and takes up the Jobs that are there, also those that nobody waits for any more. */
  start(): void {
    const { kubernetes, broker } = this.parts;
    broker.listen(jobSubject('*'), (_, subject) => this.supervise(taskIdIn(subject)));
    broker.listen(cancelSubject('*'), (_, subject) => this.supervised.get(taskIdIn(subject))?.controller.abort());
    this.persist(() => kubernetes.jobs(LABEL.task)).then(
      (jobs) => jobs.forEach(({ metadata }) => this.supervise(metadata?.annotations?.[ANNOTATION.task] ?? '')),
      (error: Error) => log.error('cannot list Jobs', { cause: error.message }),
    );
  }

  /** Leaves the Jobs running, for the next coordinator. */
  suspend(): void {
    this.isSuspended = true;
    for (const { controller } of this.supervised.values()) controller.abort();
  }

  private supervise(taskId: string): void {
    if (this.isSuspended || !isDigest(taskId) || this.supervised.get(taskId)?.abandon.refresh()) return;
    const { broker } = this.parts;
    const controller = new AbortController();
    const abandon = setTimeout(() => broker.tell(cancelSubject(taskId)), ABANDONED_MS).unref();
    this.supervised.set(taskId, { controller, abandon });
    void this.conclude(taskId, controller.signal).then((news) => {
      clearTimeout(abandon);
      this.supervised.delete(taskId);
      if (!this.isSuspended) broker.tell(newsSubject(taskId), encode(news));
    });
  }

  private async conclude(taskId: string, signal: AbortSignal): Promise<News> {
    let news: News | undefined;
    try {
      while (!news) news = await this.persist(() => this.step(taskId, signal), signal);
    } catch (error) {
      news = signal.aborted ? { kind: 'dropped' } : { kind: 'failed', failure: toLocusmeshError(error).toRecord() };
    }
    if (this.isSuspended) return news;
    if (news.kind === 'failed') log.warn('job given up', { task: taskId, reason: news.failure.reason });
    await this.persist(() => this.cleanUp(taskId)).catch((error: Error) =>
      log.error('cannot clean up after a Job', { task: taskId, cause: error.message }),
    );
    return news;
  }

  /** Resolves to the news for whoever waits, or to nothing if there is more to do. */
  private async step(taskId: string, signal: AbortSignal): Promise<News | undefined> {
    const { store } = this.parts;
    if (await store.getResult(taskId)) return { kind: 'stored' };
    const referral = await store.read<Referral>(referralKey(taskId));
    if (!referral) return { kind: 'dropped' };
    if (referral.failure) return { kind: 'failed', failure: referral.failure };
    if (referral.death) await this.holdInquest(taskId, referral);
    else await this.runJob(this.orderFor(taskId, referral), signal);
    return undefined;
  }

  /** A task whose worker died of anything but memory goes back to the workers, with that crash still counted. */
  private async holdInquest(taskId: string, { death, ...referral }: Referral): Promise<void> {
    const { kubernetes, store } = this.parts;
    if (wasKilledForMemory(await kubernetes.pods(undefined, death?.pod), death?.time)) {
      log.warn('a worker was killed for memory', { task: taskId, run: referral.runId, pod: death?.pod });
      return store.write(referralKey(taskId), referral);
    }
    const attempts = await store.read<Attempts>(attemptsKey(taskId));
    if (attempts) await store.write(attemptsKey(taskId), { ...attempts, start: undefined });
    await store.remove(referralKey(taskId));
  }

  private orderFor(taskId: string, { command, runId, neededBytes, exceededBytes, crashes }: Referral): JobOrder {
    const most = Math.floor(this.limits.maxJobMemory / MEBIBYTE);
    const metadata = { command, task: taskId };
    if (crashes >= MOST_CRASHES) {
      const message = `${command} crashed its Job ${MOST_CRASHES} times; \`kubectl get events\` may say why.`;
      throw new LocusmeshError(Code.Aborted, 'WORKER_CRASHED', { message, metadata });
    }
    if (neededBytes > most * MEBIBYTE || exceededBytes >= most * MEBIBYTE) {
      const need =
        neededBytes > exceededBytes
          ? `at least ${formatBytes(neededBytes)}`
          : `more than ${formatBytes(exceededBytes)}`;
      const message = `${command} needs ${need} of memory, and a Job may have ${formatBytes(most * MEBIBYTE)}; raise the coordinator's --max-job-memory.`;
      throw new LocusmeshError(Code.ResourceExhausted, 'OUT_OF_MEMORY', { message, metadata });
    }
    const wanted = Math.max(GROWTH.estimated * neededBytes, GROWTH.exceeded * exceededBytes);
    return { taskId, command, runId, crashes, mebibytes: Math.min(most, Math.ceil(wanted / MEBIBYTE)) };
  }

  /** Runs one Job to its end, and writes down what that taught. */
  private async runJob(order: JobOrder, signal: AbortSignal): Promise<void> {
    const { kubernetes, store } = this.parts;
    const { taskId } = order;
    const name = jobNameOf(order);
    const release = await this.slots.acquire();
    const job = await this.launch(order, signal)
      .then(() => kubernetes.endOfJob(name, signal))
      .finally(release);
    const isComplete = job !== undefined && hasCondition(job, 'Complete');
    const isOutOfMemory = !isComplete && wasKilledForMemory(await kubernetes.pods(`job-name=${name}`));
    this.report(order, isComplete ? 'complete' : isOutOfMemory ? 'out of memory' : 'failed');
    const referral = await store.read<Referral>(referralKey(taskId));
    if (!referral) return;
    // Even a Job that completed counts, so that one which leaves no result is not waited for again and again.
    const lesson = isOutOfMemory ? { exceededBytes: order.mebibytes * MEBIBYTE } : { crashes: order.crashes + 1 };
    await store.write(referralKey(taskId), { ...referral, ...lesson });
  }

  private async launch(order: JobOrder, signal: AbortSignal): Promise<void> {
    const { kubernetes, store } = this.parts;
    const { taskId, command } = order;
    signal.throwIfAborted();
    const existing = await kubernetes.jobs(taskSelector(taskId));
    if (existing.some(({ metadata }) => metadata?.name === jobNameOf(order))) return;
    const selector = `${LABEL.queue}=${methodOf(command).service}`;
    const workers = (await kubernetes.deployments(selector)).at(0);
    if (!workers) {
      const message = `${command} needs a Job, but ${kubernetes.namespace} has no Deployment with the label ${selector} to model it on.`;
      throw new LocusmeshError(Code.NotFound, 'NO_DEPLOYMENT', { message });
    }
    // Crashes in less memory say nothing of this Job.
    await store.remove(attemptsKey(taskId));
    await kubernetes.createJob(jobFor(order, workers));
    this.report(order, 'created');
  }

  private async cleanUp(taskId: string): Promise<void> {
    const { kubernetes, store } = this.parts;
    const jobs = await kubernetes.jobs(taskSelector(taskId));
    for (const { metadata } of jobs) await kubernetes.deleteJob(metadata?.name as string);
    // Without a referral, the task is back with the workers, and its attempts are theirs.
    if (!(await store.read(referralKey(taskId)))) return;
    await store.remove(attemptsKey(taskId));
    await store.remove(referralKey(taskId));
  }

  private report(order: JobOrder, state: string): void {
    const { command, runId, taskId, mebibytes } = order;
    log.info(`job ${state}`, { command, run: runId, task: taskId, job: jobNameOf(order), memory: `${mebibytes}Mi` });
    this.parts.reporter.observe?.({ of: 'job', state: state.replaceAll(' ', '_'), command });
  }

  /** Rides out an API server or a store that is away. */
  private async persist<Result>(work: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    for (;;) {
      try {
        return await work();
      } catch (thrown) {
        const error = toLocusmeshError(thrown);
        if (error.code !== Code.Unavailable || this.isSuspended) throw error;
        log.warn('a Job is held up', { cause: error.message });
        await pause(TRY_AGAIN_MS, undefined, { signal });
      }
    }
  }
}
