import type { ErrorRecord } from '@locusmesh/errors';
import type { Task, TaskResult } from '../task';

export type State = 'queued' | 'running' | 'succeeded' | 'failed' | 'cancelled';

export type RunEvent = { kind: 'state'; state: State } | { kind: 'warning' | 'note'; text: string };

/** A run as the store keeps it. This is the only copy of its state, so a lost NATS loses no run. */
export interface RunRecord {
  id: string;
  client: string;
  task: Task;
  taskId: string;
  state: State;
  /** Milliseconds since 1970. */
  createTime: number;
  endTime?: number;
  deadline?: number;
  /** An event's sequence number is its position here, from 1. */
  events: RunEvent[];
  result?: TaskResult;
  failure?: ErrorRecord;
}

export const runKey = (id: string): string => `runs/${id}.json`;

export const hasEnded = (state: State): boolean => state !== 'queued' && state !== 'running';
