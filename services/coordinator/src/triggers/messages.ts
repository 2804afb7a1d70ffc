// Ledgers as clients and the event stream see them.
import type { MessageInitShape } from '@bufbuild/protobuf';
import { timestampFromMs } from '@bufbuild/protobuf/wkt';
import { ReceiptSchema, SubmissionState, TriggerRunSchema, type TriggerSchema } from '@locusmesh/contracts/wire';
import { type RunRecord, sha256 } from '@locusmesh/runtime';
import { type OwnEvent, eventOf } from '@locusmesh/runtime/server';
import { artifactToWire, failureOf, stateToWire } from '@locusmesh/runtime/wire';
import { type Ledger, type SubmissionRecord, type TriggerRecord, type TriggerRunRecord, acceptedOf } from './ledger';

/** What a submission is answered with. One that was turned away at the door is in no ledger. */
export interface Answer extends Pick<SubmissionRecord, 'cohort' | 'requestId' | 'receiveTime' | 'report' | 'failure'> {
  state: SubmissionRecord['state'] | 'waiting';
}

export function receiptOf(trait: string, answer: Answer): MessageInitShape<typeof ReceiptSchema> {
  const { cohort, requestId, receiveTime, report, failure } = answer;
  const state = SubmissionState[answer.state.toUpperCase() as Uppercase<Answer['state']>];
  return {
    trait,
    cohort,
    requestId,
    state,
    receiveTime: timestampFromMs(receiveTime),
    report,
    failure: failure && failureOf(failure),
  };
}

function runToWire(
  trait: string,
  run: TriggerRunRecord,
  number: number,
): MessageInitShape<typeof TriggerRunSchema> & { $typeName?: undefined } {
  const { id: runId, cohorts, state, failure } = run;
  return { trait, number, runId, cohorts, state: stateToWire(state), failure: failure && failureOf(failure) };
}

export function triggerToWire(ledger: Ledger): MessageInitShape<typeof TriggerSchema> {
  const { trait, submissions, runs } = ledger;
  const { cohorts, quorum, createTime } = ledger.trigger as TriggerRecord;
  const shown = cohorts.flatMap((cohort) => [
    ...new Set([acceptedOf(ledger, cohort), submissions.findLast((submission) => submission.cohort === cohort)]),
  ]);
  return {
    trait,
    cohorts,
    quorum,
    createTime: timestampFromMs(createTime),
    submissions: shown.flatMap((submission) => (submission ? receiptOf(trait, submission) : [])),
    runs: runs.map((run, i) => runToWire(trait, run, i + 1)),
  };
}

/** With a `key`, it has the same id however often it is sent, so that NATS and its readers can drop repeats. */
export function receiptEvent(trait: string, answer: Answer, key?: string): OwnEvent {
  const about = { of: 'submission', subject: `${trait}.${answer.cohort}`, state: answer.state, id: key && sha256(key) };
  return eventOf(about, ReceiptSchema, receiptOf(trait, answer));
}

/** A study's steps may write thousands of files, which would not fit in a message. */
const isMainFile = ({ name }: { name: string }): boolean => /^(meta\/)?[^/]+$/.test(name);

export function runEvent(
  { trait, runs }: Ledger,
  { id, state, failure, result }: Pick<RunRecord, 'id' | 'state' | 'failure' | 'result'>,
  store: string,
): OwnEvent {
  const index = runs.findIndex((run) => run.id === id);
  const run = runToWire(trait, { ...runs[index], state, failure }, index + 1);
  const results = result && { files: result.outputs.files.filter(isMainFile).map(artifactToWire), store };
  return eventOf({ of: 'trigger', subject: trait, state, id: `${id}-${state}` }, TriggerRunSchema, {
    ...run,
    ...results,
  });
}
