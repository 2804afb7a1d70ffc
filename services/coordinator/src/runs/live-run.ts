import { EventEmitter, once } from 'node:events';
import { Code, type ErrorRecord, LocusmeshError, toLocusmeshError } from '@locusmesh/errors';
import {
  type Progress,
  type RunEvent,
  type RunRecord,
  type State,
  type TaskEvent,
  type TaskResult,
  type TaskRunner,
  hasEnded,
} from '@locusmesh/runtime';
import { type Announce, endStateOf } from '@locusmesh/runtime/server';

export type WatchedEvent = { sequence: number } & (RunEvent | { kind: 'progress'; progress: Progress });

export function stopping(): LocusmeshError {
  return new LocusmeshError(Code.Unavailable, 'STOPPING', {
    message: 'The coordinator is stopping; the work goes on when it is back.',
  });
}

/** A run that is under way, or whose end the store has not yet taken. */
export class LiveRun {
  progress: Progress | undefined;
  /** Resolves once the store has been offered the record as it stands. */
  saved: Promise<void> = Promise.resolve();
  private readonly controller = new AbortController();
  /** Emits `change`. */
  private readonly changes = new EventEmitter().setMaxListeners(0);
  private isSuspended = false;

  constructor(
    readonly record: RunRecord,
    private readonly save: () => Promise<void>,
    private readonly announce: Announce,
  ) {}

  /** Resolves when the run has ended, or has been suspended. */
  async perform(tasks: TaskRunner): Promise<void> {
    const { id, task, deadline } = this.record;
    const timeOut = (): void => this.stop(Code.DeadlineExceeded, 'DEADLINE_EXCEEDED', `Run ${id} ran out of time.`);
    const timer = deadline === undefined ? undefined : setTimeout(timeOut, Math.max(0, deadline - Date.now()));
    const outcome = await tasks
      .run(task, {
        runId: id,
        signal: this.controller.signal,
        onStart: () => this.record.state === 'queued' && this.changeState('running'),
        onEvent: (event) => this.hear(event),
      })
      .then(
        (result) => ({ result }),
        (error: unknown) => ({ failure: toLocusmeshError(error).toRecord() }),
      );
    clearTimeout(timer);
    this.end(outcome);
  }

  stop(code: Code, reason: string, message: string): void {
    this.end({ failure: { code, reason, message, metadata: { run: this.record.id } } });
    this.controller.abort();
  }

  /** Lets go of the run as it stands, for the next coordinator to take up. */
  suspend(): void {
    this.isSuspended = true;
    this.controller.abort();
    this.changes.emit('change');
  }

  /** A slow reader misses some progress, never an event. */
  async *watch(after: number, signal: AbortSignal): AsyncGenerator<WatchedEvent> {
    const { record } = this;
    let sequence = Math.min(after, record.events.length);
    let told: Progress | undefined;
    for (;;) {
      while (sequence < record.events.length) {
        const event = record.events[sequence];
        // Whoever hears of a state must find it in the store, whatever becomes of this process.
        if (event.kind === 'state') await this.saved;
        yield { ...event, sequence: ++sequence };
      }
      if (hasEnded(record.state)) return;
      if (this.isSuspended) throw stopping();
      const { progress } = this;
      if (progress && progress !== told) yield { kind: 'progress', progress: (told = progress), sequence };
      else await once(this.changes, 'change', { signal });
    }
  }

  private hear(event: TaskEvent): void {
    const { events, state } = this.record;
    if (hasEnded(state)) return;
    if (event.kind === 'progress') this.progress = event.progress;
    // A task that is run again says the same things again.
    else if (!events.some((earlier) => earlier.kind === event.kind && earlier.text === event.text)) {
      events.push(event);
      this.saved = this.save();
    }
    this.changes.emit('change');
  }

  private end(outcome: { result?: TaskResult; failure?: ErrorRecord }): void {
    if (hasEnded(this.record.state) || this.isSuspended) return;
    const { warnings = [], notes = [] } = outcome.result?.outputs ?? {};
    for (const text of notes) this.hear({ kind: 'note', text });
    for (const text of warnings) this.hear({ kind: 'warning', text });
    Object.assign(this.record, outcome, { endTime: Date.now() });
    this.changeState(endStateOf(outcome.failure));
  }

  private changeState(state: State): void {
    this.record.state = state;
    this.record.events.push({ kind: 'state', state });
    this.saved = this.save();
    const { id, task, taskId, failure } = this.record;
    void this.saved.then(() => this.announce({ of: 'run', runId: id, command: task.command, taskId, state, failure }));
    this.changes.emit('change');
  }
}
