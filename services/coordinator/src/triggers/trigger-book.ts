import { randomUUID } from 'node:crypto';
import { once, setMaxListeners } from 'node:events';
import { create, toBinary } from '@bufbuild/protobuf';
import { type AddTriggerRequest, InputSchema, type SubmitCohortRequest } from '@locusmesh/contracts/wire';
import { Code, LocusmeshError, badInput, plural, quote } from '@locusmesh/errors';
import { identityOf, methodOf, sha256 } from '@locusmesh/runtime';
import { type Admissions, type Call, cohortOf } from '@locusmesh/runtime/server';
import { stopping } from '../runs/live-run';
import { takeCohortFile } from './cohort-file';
import { Driver, type DriverParts } from './driver';
import {
  type Ledger,
  type SubmissionRecord,
  type TriggerRecord,
  noTrigger,
  requireExpected,
  requireName,
} from './ledger';
import { Ledgers } from './ledgers';

export interface TriggerParts extends DriverParts {
  admissions: Admissions;
}

/** What an event says of a submission, beyond its request. */
export interface Envelope {
  source: string;
  receiveTime: number;
  statedTime?: number;
}

export const MOST = { cohorts: 1000, idLength: 256, submissionsOfCohort: 1000, uncheckedOfClient: 1000 };
/** Holds the place of a GWAS that no cohort has sent yet. */
const NO_FILE = create(InputSchema, { source: { case: 'content', value: new Uint8Array() } });

function quorumOf({ trait, cohorts, quorum, meta }: AddTriggerRequest): number {
  requireName('trait', trait);
  if (!cohorts.length || cohorts.length > MOST.cohorts)
    throw badInput('BAD_OPTION', `A trigger expects from 1 to ${plural(MOST.cohorts, 'cohort')}.`);
  for (const cohort of cohorts) requireName('cohort', cohort);
  const repeated = cohorts.find((cohort, i) => cohorts.indexOf(cohort) < i);
  if (repeated) throw badInput('BAD_OPTION', `The cohort ${repeated} is named twice.`);
  if (quorum > cohorts.length)
    throw badInput('BAD_OPTION', `--quorum is ${quorum}, but the trigger expects ${plural(cohorts.length, 'cohort')}.`);
  const least = quorum || cohorts.length;
  if ((meta?.minCohorts ?? 0) > least)
    throw badInput('BAD_OPTION', `--min-cohorts must be at most the quorum, ${least}.`);
  return least;
}

const definitionOf = ({ cohorts, quorum, identity }: TriggerRecord): string =>
  JSON.stringify([cohorts, quorum, identity]);

/** A store's triggers, and the door at which submissions arrive. */
export class TriggerBook {
  private readonly ledgers: Ledgers;
  private readonly driver: Driver;
  private readonly controller = new AbortController();
  /** Aborts when the coordinator stops. */
  readonly signal = this.controller.signal;

  constructor(private readonly parts: TriggerParts) {
    setMaxListeners(0, this.signal);
    this.ledgers = new Ledgers(parts.store);
    this.driver = new Driver(this.ledgers, parts, this.signal);
  }

  async resume(): Promise<void> {
    await this.ledgers.load();
    for (const { trait } of this.ledgers.all()) this.driver.advance(trait);
  }

  /** Leaves what is unfinished to the next coordinator. */
  suspend(): Promise<void> {
    this.controller.abort();
    this.ledgers.changes.emit('change', '');
    return this.ledgers.idle();
  }

  async add(request: AddTriggerRequest, { client, signal }: Call): Promise<Ledger> {
    const { trait, cohorts, study, meta, harmonise, replace } = request;
    const quorum = quorumOf(request);
    if (!study) throw badInput('MISSING_OPTION', 'A trigger needs a study.');
    const given = {
      study: { ...study, gwas: { ...study.gwas, gwas: NO_FILE } },
      meta: { ...meta, gwas: [NO_FILE] },
      harmonise,
    };
    const task = await this.parts.admissions.admit(methodOf('pooled-study'), given, signal);
    // Without cohorts it only opens the study's inputs. A fault in those must not be laid at a cohort's door later.
    await this.parts.tasks.run(task, { signal: AbortSignal.any([signal, this.signal]) }).catch((error: unknown) => {
      throw this.signal.aborted ? stopping() : error;
    });
    const trigger = {
      owner: client,
      cohorts,
      quorum,
      template: task.request,
      identity: identityOf(task),
      createTime: Date.now(),
    };
    return this.ledgers.update(trait, (ledger) => {
      const earlier = ledger.trigger;
      const isOwn = earlier?.owner === client;
      if (isOwn && !replace && definitionOf(earlier) === definitionOf(trigger)) return ledger;
      if (earlier && !(isOwn && replace)) {
        const remedy = isOwn ? 'give --replace to change it' : 'it belongs to another client';
        const message = `The trait ${trait} already has a trigger; ${remedy}.`;
        throw new LocusmeshError(Code.AlreadyExists, 'TRIGGER_EXISTS', { message });
      }
      return Object.assign(ledger, { trigger, revision: ledger.revision + 1 });
    });
  }

  list(client: string): Ledger[] {
    const own = this.ledgers.all().filter(({ trigger }) => trigger?.owner === client);
    return own.sort((a, b) => (a.trait < b.trait ? -1 : 1));
  }

  async remove(trait: string, client: string): Promise<void> {
    await this.ledgers.update(trait, (ledger) => {
      if (ledger.trigger?.owner !== client) throw noTrigger(trait);
      Object.assign(ledger, { trigger: undefined, submissions: [] });
    });
  }

  hasTrigger(trait: string): boolean {
    return this.ledgers.get(trait)?.trigger !== undefined;
  }

  /** Resolves once the store has the submission, or to the first that was sent under its id. */
  async receive(request: SubmitCohortRequest, call: Call, envelope: Envelope): Promise<SubmissionRecord> {
    const { trait, gwas } = request;
    const { client } = call;
    const [cohort, requestId] = [request.cohort || (cohortOf(client) ?? ''), request.requestId || randomUUID()];
    this.requireWelcome(trait, cohort, requestId, client);
    const { source, ...times } = envelope;
    const key = sha256(JSON.stringify([cohort, source, requestId])).slice(0, 20);
    const fingerprint = sha256(toBinary(InputSchema, gwas ?? NO_FILE));
    const repeatIn = (ledger: Ledger | undefined): SubmissionRecord | undefined => {
      const first = ledger?.submissions.find((submission) => submission.key === key);
      if (!first || first.fingerprint === fingerprint) return first;
      const message = `The id ${quote(requestId)} was used for another file; give each submission its own.`;
      throw new LocusmeshError(Code.AlreadyExists, 'REQUEST_ID_REUSED', { message });
    };
    const first = repeatIn(this.ledgers.get(trait));
    if (first) return first;
    this.requireRoom(trait, cohort, client);
    const file = await takeCohortFile(gwas, cohort, call, this.parts);
    const submission: SubmissionRecord = {
      key,
      requestId,
      fingerprint,
      client,
      cohort,
      file,
      ...times,
      state: 'checking',
    };
    return this.ledgers.update(trait, (ledger) => {
      const overtaking = repeatIn(ledger);
      if (!overtaking) ledger.submissions.push(submission);
      return overtaking ?? submission;
    });
  }

  /** Waits for a submission's check. */
  async verdictOn(trait: string, { key }: SubmissionRecord, signal: AbortSignal): Promise<SubmissionRecord> {
    for (;;) {
      const submission = this.ledgers.get(trait)?.submissions.find((each) => each.key === key);
      if (!submission) throw noTrigger(trait);
      if (submission.state !== 'checking') return submission;
      if (this.signal.aborted) throw stopping();
      await once(this.ledgers.changes, 'change', { signal });
    }
  }

  private requireWelcome(trait: string, cohort: string, requestId: string, client: string): void {
    if (!cohort)
      throw badInput('MISSING_OPTION', "Say which cohort this is, with --cohort or with the cohort's own token.");
    requireName('trait', trait);
    requireName('cohort', cohort);
    if (requestId.length > MOST.idLength)
      throw badInput('BAD_OPTION', `An id has at most ${MOST.idLength} characters.`);
    // Before there is a trigger, anyone but another cohort may turn out to be its owner.
    const expected = this.ledgers.get(trait)?.trigger ?? { owner: cohortOf(client) ? '' : client, cohorts: [cohort] };
    requireExpected(trait, expected, client, cohort);
  }

  private requireRoom(trait: string, cohort: string, client: string): void {
    const own = this.ledgers.get(trait)?.submissions.filter((submission) => submission.cohort === cohort) ?? [];
    const unchecked = this.ledgers
      .all()
      .flatMap(({ submissions }) => submissions.filter((each) => each.client === client && each.state === 'checking'));
    if (own.length < MOST.submissionsOfCohort && unchecked.length < MOST.uncheckedOfClient) return;
    const message = `A cohort may make ${plural(MOST.submissionsOfCohort, 'submission')} for a trait, and a client may have ${plural(MOST.uncheckedOfClient, 'submission')} waiting.`;
    throw new LocusmeshError(Code.ResourceExhausted, 'TOO_MANY_SUBMISSIONS', { message });
  }
}
