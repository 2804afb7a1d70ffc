// What workers, Jobs and the coordinator leave for each other in the store.
import type { ErrorRecord } from '@locusmesh/errors';

/** How often a task has been started without coming to an orderly end. */
export interface Attempts {
  count: number;
  cause: string;
  /** Where and when it was last started, on Kubernetes. */
  start?: { pod: string; time: number };
}

/** A task that the workers have left to the coordinator, to be run as a Job. */
export interface Referral {
  command: string;
  runId?: string;
  /** The least that it is thought to need. */
  neededBytes: number;
  /** The most that has proved too little. */
  exceededBytes: number;
  /** Its worker died. Only the coordinator can ask Kubernetes whether memory was the cause. */
  death?: Attempts['start'];
  /** Jobs that failed for another cause than memory. */
  crashes: number;
  /** The task's own failure, from its Job. */
  failure?: ErrorRecord;
}

/** There while the coordinator runs Jobs. */
export const JOBS_ON_KEY = 'jobs.json';
/** The reason of the error with which a worker lets go of a task that it has referred. */
export const REFERRED = 'REFERRED_TO_JOB';
export const MOST_CRASHES = 3;

export const attemptsKey = (taskId: string): string => `attempts/${taskId}.json`;
export const referralKey = (taskId: string): string => `jobs/${taskId}.json`;
