// All that is known of a trait is one record, so that no crash can leave a submission and its run at odds.
import type { PooledStudyRequest } from '@locusmesh/contracts';
import { Code, type ErrorRecord, LocusmeshError, badInput, quote } from '@locusmesh/errors';
import {
  type Artifact,
  type PinnedInput,
  type Plain,
  type State,
  type Task,
  hasEnded,
  sha256,
} from '@locusmesh/runtime';
import { cohortOf } from '@locusmesh/runtime/server';
import type { CohortReport } from './check-cohort';

export const LEDGER_VERSION = 1;

export interface TriggerRecord {
  owner: string;
  cohorts: string[];
  quorum: number;
  /** A `PooledStudyRequest` without cohorts, whose inputs are pinned. */
  template: Plain;
  /** The template's identity when it was added. */
  identity: string;
  createTime: number;
}

export interface SubmissionRecord {
  /** Unique within the trait, and the same for a repeat. */
  key: string;
  requestId: string;
  /** The hash of what was sent, which tells a repeat from another use of its id. */
  fingerprint: string;
  client: string;
  cohort: string;
  file: Artifact;
  receiveTime: number;
  /** When the cohort says that it made it. */
  statedTime?: number;
  state: 'checking' | 'accepted' | 'refused' | 'superseded';
  report?: CohortReport;
  failure?: ErrorRecord;
  /** Whether the event stream has its answer. */
  isTold?: boolean;
}

export interface TriggerRunRecord {
  id: string;
  client: string;
  cohorts: string[];
  /** The hash of the template and the cohorts' files. */
  contents: string;
  revision: number;
  /** It ends only once the event stream has been told. */
  state: State;
  failure?: ErrorRecord;
}

export interface Ledger {
  version: number;
  trait: string;
  /** Tells this ledger's runs and events from those of an earlier trigger of the same trait. */
  id: string;
  /** Counts acceptances and changes of the trigger. */
  revision: number;
  /** Unset while submissions wait for one. */
  trigger?: TriggerRecord;
  /** In order of arrival. */
  submissions: SubmissionRecord[];
  runs: TriggerRunRecord[];
}

/** For each cohort. A sound submission is never forgotten, since a repeat of it would then pass for a correction. */
const MOST_REFUSED_KEPT = 20;

export const isName = (text: string): boolean => /^[A-Za-z0-9][\w-]{0,62}$/.test(text);

/** Names become parts of subjects and paths. */
export function requireName(what: 'trait' | 'cohort', name: string): void {
  if (isName(name)) return;
  throw badInput('BAD_NAME', `A ${what}'s name is up to 63 letters, digits, - and _, not ${quote(name)}.`);
}

export function noTrigger(trait: string): LocusmeshError {
  const message = `There is no trigger for the trait ${quote(trait)}.`;
  return new LocusmeshError(Code.NotFound, 'TRIGGER_NOT_FOUND', { message, metadata: { trait } });
}

/** A cohort submits as itself, and a trigger's owner as any of its cohorts. */
export function requireExpected(
  trait: string,
  trigger: Pick<TriggerRecord, 'owner' | 'cohorts'>,
  client: string,
  cohort: string,
): void {
  if (cohortOf(client) !== cohort && client !== trigger.owner) {
    const message = `${client} may not submit as ${cohort}; that takes a token whose name is cohort:${cohort}.`;
    throw new LocusmeshError(Code.PermissionDenied, 'NOT_THIS_COHORT', { message });
  }
  if (!trigger.cohorts.includes(cohort))
    throw badInput('UNKNOWN_COHORT', `The trigger for ${trait} does not expect the cohort ${quote(cohort)}.`);
}

export function acceptedOf({ submissions }: Ledger, cohort: string): SubmissionRecord | undefined {
  return submissions.find((submission) => submission.cohort === cohort && submission.state === 'accepted');
}

/** By the cohort's own clock where both give it. A time in the future must not outrank all that comes later. */
function isNewer(a: SubmissionRecord, b: SubmissionRecord, { submissions }: Ledger): boolean {
  const areStated = a.statedTime !== undefined && b.statedTime !== undefined;
  const timeOf = ({ statedTime = Infinity, receiveTime }: SubmissionRecord): number =>
    areStated ? statedTime : Math.min(statedTime, receiveTime);
  return (timeOf(a) - timeOf(b) || submissions.indexOf(a) - submissions.indexOf(b)) > 0;
}

/** Records a check's verdict. */
export function settle(ledger: Ledger, key: string, verdict: Pick<SubmissionRecord, 'report' | 'failure'>): void {
  const submission = ledger.submissions.find((each) => each.key === key);
  if (submission?.state !== 'checking') return;
  Object.assign(submission, verdict);
  const rival = acceptedOf(ledger, submission.cohort);
  if (verdict.failure) {
    const refused = ledger.submissions.filter(
      ({ cohort, state, isTold }) => cohort === submission.cohort && state === 'refused' && isTold,
    );
    const forgotten = refused.slice(0, -MOST_REFUSED_KEPT);
    ledger.submissions = ledger.submissions.filter((each) => !forgotten.includes(each));
    submission.state = 'refused';
  } else if (rival && isNewer(rival, submission, ledger)) submission.state = 'superseded';
  else {
    if (rival) rival.state = 'superseded';
    submission.state = 'accepted';
    ledger.revision++;
  }
}

export function inputOf({ cohort, file }: SubmissionRecord): PinnedInput {
  const entry = `/${cohort}/${file.name}`;
  return { name: entry.slice(1), entry, files: [{ ...file, name: entry }] };
}

export interface DueRun extends Pick<TriggerRunRecord, 'client' | 'cohorts' | 'contents' | 'revision'> {
  task: Task;
}

/** The run that the ledger calls for, unless it has been started. One that failed is tried again after any change. */
export function dueRun(ledger: Ledger): DueRun | undefined {
  const { trigger, runs, revision } = ledger;
  const accepted = trigger?.cohorts.flatMap((cohort) => acceptedOf(ledger, cohort) ?? []) ?? [];
  if (!trigger || accepted.length < trigger.quorum) return undefined;
  const cohorts = accepted.map(({ cohort }) => cohort);
  const contents = sha256(JSON.stringify([trigger.identity, cohorts, accepted.map(({ file }) => file.digest)]));
  const last = runs.at(-1);
  const deservesAnotherTry = last && hasEnded(last.state) && last.state !== 'succeeded' && last.revision < revision;
  if (last?.contents === contents && !deservesAnotherTry) return undefined;
  const meta = { ...(trigger.template as unknown as PooledStudyRequest).meta, gwas: accepted.map(inputOf) };
  const task = { command: 'pooled-study', request: { ...trigger.template, cohorts, meta } };
  return { task, client: trigger.owner, cohorts, contents, revision };
}
