import {
  type DescMessage,
  type JsonObject,
  type JsonValue,
  type MessageInitShape,
  create,
  toJson,
} from '@bufbuild/protobuf';
import { StateChangeSchema } from '@locusmesh/contracts/wire';
import { failureOf } from '../wire/failures';
import { stateToWire } from '../wire/states';
import { log } from './log';
import type { Announce } from './queue';

/** Something that has happened to a run, a task, a submission or a trigger. */
export interface OwnEvent {
  of: string;
  /** Which one, as a part of a NATS subject. */
  subject: string;
  state: string;
  /** Without one, each sending has its own. */
  id?: string;
  typeName: string;
  data: JsonValue;
}

export function eventOf<Schema extends DescMessage>(
  about: Omit<OwnEvent, 'typeName' | 'data'>,
  schema: Schema,
  data: MessageInitShape<Schema>,
): OwnEvent {
  return { ...about, typeName: schema.typeName, data: toJson(schema, create(schema, data)) };
}

/** What is counted and timed. A task's end comes with the time for which it ran here. */
export interface Observation extends Pick<OwnEvent, 'of' | 'state'> {
  command?: string;
  seconds?: number;
}

/** Tells the log, the metrics and the event stream of every change. */
export class Reporter {
  observe?: (observation: Observation) => void;
  /** Resolves once the stream has the event. One that `mayBeDropped` makes way when too many wait. */
  send?: (event: OwnEvent, mayBeDropped: boolean) => Promise<void>;
  private readonly startTimes = new Map<string, number>();

  /** Tasks that are under way in this process, computing or waiting for their children. */
  get running(): number {
    return this.startTimes.size;
  }

  readonly announce: Announce = ({ of, state, failure, ...ids }) => {
    const { command, runId, taskId } = ids;
    const seconds = of === 'task' ? this.time(taskId, state === 'running') : undefined;
    const fields = {
      command,
      run: runId,
      task: taskId,
      seconds,
      reason: failure?.reason,
      stack: failure?.metadata.stack,
    };
    log[state === 'failed' ? 'warn' : 'info'](`${of} ${state}`, fields);
    this.observe?.({ of, state, command, seconds });
    if (!this.send) return;
    const change = { ...ids, state: stateToWire(state), failure: failure && failureOf(failure) };
    void this.send(
      eventOf({ of, state, subject: of === 'run' ? `${runId}` : taskId }, StateChangeSchema, change),
      true,
    );
  };

  /** For an event that must not be lost. Resolves once the stream, if there is one, has it. */
  async publish(event: OwnEvent): Promise<void> {
    const { of, state } = event;
    const { trait, cohort, runId, failure } = event.data as Record<string, string> & { failure?: JsonObject };
    log.info(`${of} ${state}`, { trait, cohort, run: runId, reason: failure?.reason as string | undefined });
    this.observe?.({ of, state });
    await this.send?.(event, false);
  }

  private time(taskId: string, isStart: boolean): number | undefined {
    const start = this.startTimes.get(taskId);
    if (isStart) this.startTimes.set(taskId, performance.now());
    else this.startTimes.delete(taskId);
    return isStart || start === undefined ? undefined : Math.round(performance.now() - start) / 1000;
  }
}
