import { Code, LocusmeshError } from '@locusmesh/errors';
import type { StoredTask } from '../server/queue';
import type { Store } from '../store/store';
import { estimateMemory } from './estimate';
import { type Attempts, JOBS_ON_KEY, REFERRED, type Referral, referralKey } from './referral';

export interface Pod {
  /** Unset outside Kubernetes. */
  name?: string;
  memoryBytes: number;
  /** Whether it was made for one task. */
  isJob: boolean;
}

/** Decides which tasks are too large for this worker. It refers them by throwing, unless nobody runs Jobs. */
export class Triage {
  constructor(
    private readonly store: Store,
    readonly pod: Pod,
  ) {}

  async before(task: StoredTask, runId: string | undefined, { start: death }: Attempts): Promise<void> {
    const { memoryBytes, isJob } = this.pod;
    if (isJob) return;
    const neededBytes = estimateMemory(task);
    if (neededBytes > memoryBytes) await this.refer(task, { runId, neededBytes, exceededBytes: 0 });
    else if (death) await this.refer(task, { runId, neededBytes, exceededBytes: memoryBytes, death });
  }

  /** A method that has read its inputs' dimensions knows better than any estimate. No pod lifts the kernels' own limit. */
  async after(task: StoredTask, runId: string | undefined, { metadata }: LocusmeshError): Promise<void> {
    if (metadata.limitOf !== 'machine') return;
    const neededBytes = Number(metadata.neededBytes);
    if (neededBytes > this.pod.memoryBytes) await this.refer(task, { runId, neededBytes, exceededBytes: 0 });
  }

  private async refer({ id, command }: StoredTask, facts: Omit<Referral, 'command' | 'crashes'>): Promise<void> {
    const { store } = this;
    if (!(await store.read(JOBS_ON_KEY))) return;
    const earlier = await store.read<Referral>(referralKey(id));
    // A task that is offered to the workers again, while its Job runs, must not undo what the coordinator has learnt.
    if (!earlier) await store.write(referralKey(id), { command, crashes: 0, ...facts });
    else if (this.pod.isJob) await store.write(referralKey(id), { ...earlier, neededBytes: facts.neededBytes });
    throw new LocusmeshError(Code.Aborted, REFERRED, { message: `${command} is left to a Job.` });
  }
}
