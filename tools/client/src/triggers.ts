import { timestampDate } from '@bufbuild/protobuf/wkt';
import type { FrequencyAgreement, MetaRequest } from '@locusmesh/contracts';
import { SubmissionState, type Trigger, type Receipt as WireReceipt } from '@locusmesh/contracts/wire';
import type { LocusmeshError } from '@locusmesh/errors';
import type { State } from '@locusmesh/runtime';
import { stateFromWire } from '@locusmesh/runtime/wire';
import { errorOf } from './runs';

export interface NewTrigger extends Partial<Pick<MetaRequest, 'method' | 'minCohorts'>> {
  trait: string;
  /** In the order in which they are pooled. */
  cohorts: string[];
  /** How many must have been accepted before the first run. Default: all. */
  quorum?: number;
  /** The path of a study file, whose GWAS will be the pooled cohorts. */
  study: string;
  /** Restate each cohort for the study's panel before pooling. */
  harmonise?: boolean;
  /** Take the place of this trait's trigger, and keep its submissions. */
  replace?: boolean;
}

export interface CohortSubmission {
  trait: string;
  /** A cohort's own token need not say. */
  cohort?: string;
  /** The path of its summary statistics. */
  gwas: string;
}

export interface CohortReport {
  format: string;
  nRows: number;
  nKept: number;
  /** How many rows were dropped, for each reason. */
  dropped: Record<string, number>;
  nSwapped: number;
  nStrandFlipped: number;
  lambdaGc: number;
  /** Unset where the study has no panel. */
  frequencies?: FrequencyAgreement;
  warnings: string[];
}

export interface Receipt {
  trait: string;
  cohort: string;
  requestId: string;
  state: 'waiting' | 'checking' | 'accepted' | 'refused' | 'superseded';
  receiveTime?: Date;
  /** Why it was refused. */
  error?: LocusmeshError;
  /** Unset if the file could not be read. */
  report?: CohortReport;
}

export interface TriggerInfo {
  trait: string;
  cohorts: string[];
  quorum: number;
  /** For each cohort, the submission that counts, and its latest if that is another. */
  submissions: Receipt[];
  /** Oldest first. */
  runs: { id: string; cohorts: string[]; state: State; error?: LocusmeshError }[];
}

function withoutTypeName<Message extends object>(message: Message): Message {
  return Object.fromEntries(Object.entries(message).filter(([key]) => !key.startsWith('$'))) as Message;
}

export function receiptFromWire(receipt: WireReceipt | undefined): Receipt {
  const { trait, cohort, requestId, state, receiveTime, failure, report } = receipt as WireReceipt;
  return {
    trait,
    cohort,
    requestId,
    state: SubmissionState[state].toLowerCase() as Receipt['state'],
    receiveTime: receiveTime && timestampDate(receiveTime),
    error: errorOf(failure),
    report: report && {
      ...withoutTypeName(report),
      frequencies: report.frequencies && withoutTypeName(report.frequencies),
    },
  };
}

export function triggerFromWire(trigger: Trigger | undefined): TriggerInfo {
  const { trait, cohorts, quorum, submissions, runs } = trigger as Trigger;
  return {
    trait,
    cohorts,
    quorum,
    submissions: submissions.map(receiptFromWire),
    runs: runs.map((run) => ({
      id: run.runId,
      cohorts: run.cohorts,
      state: stateFromWire(run.state),
      error: errorOf(run.failure),
    })),
  };
}
