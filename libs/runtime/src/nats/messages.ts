// What workers and those who wait for them say to each other. Messages carry references; the store holds the rest.
import type { ErrorRecord } from '@locusmesh/errors';
import { parseJson, stringifyJson } from '../store/json';
import type { TaskEvent } from '../task';

const MESSAGE_VERSION = 1;

export interface Ticket {
  taskId: string;
  runId?: string;
}

export type News =
  | { kind: 'started' }
  | { kind: 'event'; event: TaskEvent }
  /** The result is in the store. */
  | { kind: 'stored' }
  | { kind: 'failed'; failure: ErrorRecord }
  /** It is too large for the workers. From now on, whoever wants it asks the coordinator, on its `jobSubject`. */
  | { kind: 'referred' }
  /** Someone cancelled it. Whoever still wants it must queue it again. */
  | { kind: 'dropped' };

export const taskKey = (taskId: string): string => `tasks/${taskId}.json`;
export const newsSubject = (taskId: string): string => `locusmesh.task.${taskId}.news`;
export const cancelSubject = (taskId: string): string => `locusmesh.task.${taskId}.cancel`;
export const jobSubject = (taskId: string): string => `locusmesh.task.${taskId}.job`;
export const taskIdIn = (subject: string): string => subject.split('.')[2];

export const encode = (message: Ticket | News): string => stringifyJson({ version: MESSAGE_VERSION, ...message });

/** Undefined for anything that is not a message of this version. */
export function decode<Message extends Ticket | News>(data: string): Message | undefined {
  try {
    const message = parseJson<Message & { version: number }>(data);
    return message.version === MESSAGE_VERSION ? message : undefined;
  } catch {
    return undefined;
  }
}
