import { setTimeout as pause } from 'node:timers/promises';
import { toLocusmeshError } from '@locusmesh/errors';
import { type Store, type TaskRunner, hasEnded } from '@locusmesh/runtime';
import { type Reporter, isOutage, log } from '@locusmesh/runtime/server';
import { type RunBook, runIdOf } from '../runs/run-book';
import { type Verdict, checkCohort } from './check-cohort';
import {
  type Ledger,
  type SubmissionRecord,
  type TriggerRecord,
  type TriggerRunRecord,
  dueRun,
  inputOf,
  requireExpected,
  settle,
} from './ledger';
import type { Ledgers } from './ledgers';
import { receiptEvent, runEvent } from './messages';

export interface DriverParts {
  store: Store;
  tasks: TaskRunner;
  runs: RunBook;
  reporter: Reporter;
}

const TRY_AGAIN_MS = 5000;

/**
 * Does whatever a ledger still calls for: checks, runs and events. It goes by the ledger alone, and every step is safe
 * to repeat, so a restart is no special case.
 */
export class Driver {
  private readonly busy = new Set<string>();

  constructor(
    private readonly ledgers: Ledgers,
    private readonly parts: DriverParts,
    /** Aborts when the coordinator stops. */
    private readonly signal: AbortSignal,
  ) {
    ledgers.changes.on('change', (trait: string) => this.advance(trait));
  }

  advance(trait: string): void {
    const ledger = this.ledgers.get(trait);
    const trigger = ledger?.trigger;
    if (!trigger || this.signal.aborted) return;
    for (const submission of ledger.submissions) {
      const { key, state, isTold } = submission;
      if (state === 'checking') this.step(ledger, `check ${key}`, () => this.check(ledger, trigger, submission));
      else if (!isTold) this.step(ledger, `answer ${key}`, () => this.answer(ledger, submission));
    }
    if (dueRun(ledger)) this.step(ledger, 'start', () => this.startRun(trait));
    for (const run of ledger.runs)
      if (!hasEnded(run.state)) this.step(ledger, `follow ${run.id}`, () => this.follow(ledger, run));
  }

  private step({ id, trait }: Ledger, name: string, work: () => Promise<void>): void {
    const key = `${id} ${name}`;
    if (this.busy.has(key)) return;
    this.busy.add(key);
    const waitAfter = async (error: unknown): Promise<void> => {
      if (this.signal.aborted) return;
      log.warn('a trigger is held up', { trait, step: name, cause: toLocusmeshError(error).message });
      await pause(TRY_AGAIN_MS, undefined, { ref: false });
    };
    void work()
      .catch(waitAfter)
      .then(() => {
        this.busy.delete(key);
        this.advance(trait);
      });
  }

  /** The trigger may have been removed meanwhile, and another added. */
  private amend({ id, trait }: Ledger, change: (ledger: Ledger) => void): Promise<void> {
    return this.ledgers.update(trait, (ledger) => void (ledger.id === id && change(ledger)));
  }

  private async check(ledger: Ledger, trigger: TriggerRecord, submission: SubmissionRecord): Promise<void> {
    let verdict: Verdict;
    try {
      requireExpected(ledger.trait, trigger, submission.client, submission.cohort);
      verdict = await checkCohort(inputOf(submission), trigger.template, this.parts.tasks, this.signal);
    } catch (thrown) {
      const error = toLocusmeshError(thrown);
      if (isOutage(error)) throw error;
      verdict = { failure: error.toRecord() };
    }
    await this.amend(ledger, (current) => settle(current, submission.key, verdict));
  }

  private async answer(ledger: Ledger, submission: SubmissionRecord): Promise<void> {
    const { key } = submission;
    await this.parts.reporter.publish(receiptEvent(ledger.trait, submission, `${ledger.id} ${key}`));
    await this.amend(ledger, ({ submissions }) => {
      for (const each of submissions) if (each.key === key) each.isTold = true;
    });
  }

  /** The run's id follows from the ledger, so one that was started just before a crash is found again. */
  private startRun(trait: string): Promise<void> {
    const { runs } = this.parts;
    return this.ledgers.update(trait, async (ledger) => {
      const due = dueRun(ledger);
      if (!due) return;
      const { task, ...run } = due;
      const { client } = run;
      const requestId = `trigger ${ledger.id} ${ledger.runs.length + 1} ${run.contents}`;
      const started = await runs.find(runIdOf(client, requestId));
      const { id } = started ?? (await runs.submit(task, { client, requestId, timeoutSeconds: 0 }));
      ledger.runs.push({ ...run, id, state: 'queued' });
    });
  }

  /** Takes a run one state further, and records it only once the event stream has it. */
  private async follow(ledger: Ledger, { id, state: known }: TriggerRunRecord): Promise<void> {
    const { runs, reporter, store } = this.parts;
    const run =
      known === 'queued' ? { id, state: 'running' as const, failure: undefined } : await runs.ended(id, this.signal);
    // A run that `store gc` forgot while the coordinator was away has no results to tell of.
    const { state = 'cancelled', failure } = run ?? {};
    if (run) await reporter.publish(runEvent(ledger, run, store.location));
    await this.amend(ledger, (current) => {
      for (const each of current.runs) if (each.id === id) Object.assign(each, { state, failure });
    });
  }
}
