import { Code, type ErrorRecord, LocusmeshError, toLocusmeshError } from '@locusmesh/errors';
import { REFERRED, type Referral, referralKey } from '../jobs/referral';
import type { TaskExecutor } from '../server/executor';
import { log } from '../server/log';
import { type Announce, type StoredTask, endStateOf } from '../server/queue';
import { type Store, isDigest } from '../store/store';
import type { TaskRunner } from '../task';
import type { Release } from '../threads/slots';
import type { Broker, Delivery } from './broker';
import { type News, type Ticket, cancelSubject, decode, encode, newsSubject, taskIdIn, taskKey } from './messages';

type Held = Pick<Delivery, 'data' | 'hold' | 'done' | 'handBack'>;

interface Assignment {
  /** The latest delivery: after NATS restarts, a task that is under way here may arrive again. */
  delivery: Held;
  controller: AbortController;
  isWaitingForChildren: boolean;
  isHandedBack: boolean;
}

export interface WorkerParts {
  broker: Broker;
  store: Store;
  executor: TaskExecutor;
  children: TaskRunner;
  announce: Announce;
}

/** Pulls a service's tasks, never more than there are free slots, and acknowledges each once its result is stored. */
export class NatsWorker {
  private readonly assignments = new Map<string, Assignment>();
  private readonly underWay = new Set<Promise<unknown>>();
  private isDraining = false;

  constructor(private readonly parts: WorkerParts) {
    parts.broker.listen(cancelSubject('*'), (_, subject) =>
      this.assignments.get(taskIdIn(subject))?.controller.abort(),
    );
  }

  pull(services: string[]): void {
    for (const service of services) void this.pullTasks(service);
  }

  /** In a Job: runs the one task that it was made for, which is in no queue. Resolves to whether it came to an end. */
  runReferred(taskId: string): Promise<boolean> {
    const { store, executor } = this.parts;
    const run = async (): Promise<boolean> => {
      const referral = await store.read<Referral>(referralKey(taskId));
      if (!referral) return true;
      const nothing = (): void => undefined;
      const data = encode({ taskId, runId: referral.runId });
      const news = await this.take(
        { data, hold: nothing, done: nothing, handBack: nothing },
        await executor.slots.acquire(),
      );
      // The news may be missed, and the coordinator must not try bad input again.
      if (news?.kind === 'failed') await store.write(referralKey(taskId), { ...referral, failure: news.failure });
      return news !== undefined;
    };
    const work = run();
    this.underWay.add(work.catch(() => undefined));
    return work;
  }

  /** Takes nothing new, and resolves when what is computing has finished. Tasks that only wait go to other workers. */
  async drain(): Promise<void> {
    this.isDraining = true;
    for (const assignment of this.assignments.values()) if (assignment.isWaitingForChildren) handBack(assignment);
    await Promise.all(this.underWay);
  }

  /** Gives every task to other workers, now. */
  async stop(): Promise<void> {
    for (const assignment of this.assignments.values()) handBack(assignment);
    await this.drain();
  }

  private async pullTasks(service: string): Promise<void> {
    const { broker, executor } = this.parts;
    for (;;) {
      const leave = await executor.placesOf(service).acquire();
      await executor.slots.whenFree();
      if (this.isDraining) return;
      const delivery = await broker.pull(service);
      // Another service of this process may have taken the slot while this pull was out.
      const slot = delivery && !this.isDraining ? executor.slots.tryAcquire() : undefined;
      if (!delivery || !slot) {
        delivery?.handBack();
        leave();
        continue;
      }
      const work = this.take(delivery, slot).finally(() => {
        slot();
        leave();
        this.underWay.delete(work);
      });
      this.underWay.add(work);
    }
  }

  /** Resolves to what it has told those who wait, if the task ended here. */
  private async take(delivery: Held, slot: Release): Promise<News | undefined> {
    const { broker } = this.parts;
    const ticket = decode<Ticket>(delivery.data);
    if (!ticket || !isDigest(ticket.taskId)) {
      log.warn('dropped a message that is no task');
      return void delivery.done();
    }
    const earlier = this.assignments.get(ticket.taskId);
    if (earlier) return void (earlier.delivery = delivery);
    const assignment = {
      delivery,
      controller: new AbortController(),
      isWaitingForChildren: false,
      isHandedBack: false,
    };
    this.assignments.set(ticket.taskId, assignment);
    // The task runs on another thread, so nothing that it does can silence this.
    const heartbeat = setInterval(() => assignment.delivery.hold(), broker.heartbeatMs);
    const failure = await this.perform(ticket, assignment, slot).catch((error: unknown) =>
      toLocusmeshError(error).toRecord(),
    );
    clearInterval(heartbeat);
    this.assignments.delete(ticket.taskId);
    if (failure && assignment.isHandedBack) return void assignment.delivery.handBack();
    assignment.delivery.done();
    const news = newsOf(failure);
    broker.tell(newsSubject(ticket.taskId), encode(news));
    return news;
  }

  /** Resolves to the task's failure, if it has one. */
  private async perform(
    { taskId, runId }: Ticket,
    assignment: Assignment,
    slot: Release,
  ): Promise<ErrorRecord | undefined> {
    const { broker, store, executor, children, announce } = this.parts;
    if (await store.getResult(taskId)) return undefined;
    const task = await store.read<StoredTask>(taskKey(taskId));
    if (!task) {
      const message = 'A worker does not see the files that the coordinator does; give every service the same --store.';
      throw new LocusmeshError(Code.Internal, 'SEPARATE_STORES', { message });
    }
    const about = { of: 'task', command: task.command, taskId, runId } as const;
    const tell = (news: News): void => broker.tell(newsSubject(taskId), encode(news));
    const failure = await executor
      .execute(task, slot, {
        runId,
        signal: assignment.controller.signal,
        onEvent: (event) => tell({ kind: 'event', event }),
        onStart: () => {
          tell({ kind: 'started' });
          announce({ ...about, state: 'running' });
        },
        children: {
          run: (child, watcher) => {
            assignment.isWaitingForChildren = true;
            if (this.isDraining) handBack(assignment);
            return children.run(child, watcher);
          },
        },
      })
      .then(
        () => undefined,
        (error: unknown) => toLocusmeshError(error).toRecord(),
      );
    announce(
      failure && (assignment.isHandedBack || failure.reason === REFERRED)
        ? { ...about, state: 'queued' }
        : { ...about, state: endStateOf(failure), failure },
    );
    return failure;
  }
}

function newsOf(failure: ErrorRecord | undefined): News {
  if (!failure) return { kind: 'stored' };
  if (failure.reason === REFERRED) return { kind: 'referred' };
  return failure.code === Code.Canceled ? { kind: 'dropped' } : { kind: 'failed', failure };
}

function handBack(assignment: Assignment): void {
  assignment.isHandedBack = true;
  assignment.controller.abort();
}
