// A submission as a CloudEvent 1.0 on NATS: structured, as one JSON object, or binary, with `ce-` headers.
import { type JsonValue, fromJson } from '@bufbuild/protobuf';
import { type SubmitCohortRequest, SubmitCohortRequestSchema } from '@locusmesh/contracts/wire';
import { type LocusmeshError, badInput, quote } from '@locusmesh/errors';
import type { Delivery } from '@locusmesh/runtime/nats';

type Message = Pick<Delivery, 'subject' | 'data' | 'header'>;

/** An event's attributes and data, none of them checked yet. */
export type RawEvent = Record<string, JsonValue | undefined>;

export interface SubmissionEvent {
  request: SubmitCohortRequest;
  source: string;
  statedTime?: number;
}

const TYPE = 'locusmesh.submission';
const ATTRIBUTES = ['specversion', 'id', 'source', 'type', 'time', 'token'];
const RFC_3339 = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/i;
const LONGEST_CAUSE = 200;

const malformed = (cause: string): LocusmeshError => badInput('BAD_EVENT', `The event ${cause}`);

function parseObject(text: string): RawEvent {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch {
    // The parser's own words quote the text, which may hold a token.
    throw malformed('is not JSON.');
  }
  if (typeof parsed !== 'object' || !parsed || Array.isArray(parsed)) throw malformed('is not a JSON object.');
  return parsed as RawEvent;
}

export function parseEvent(message: Message): RawEvent {
  const body = parseObject(message.data);
  if (!message.header('ce-specversion')) return body;
  const attributes = ATTRIBUTES.map((name): [string, string | undefined] => [name, message.header(`ce-${name}`)]);
  return { ...Object.fromEntries(attributes), data: body as JsonValue };
}

/** From the subject locusmesh.submissions.TRAIT.COHORT. */
export function addressOf(subject: string): { trait: string; cohort: string } {
  const [, , trait = '', ...rest] = subject.split('.');
  return { trait, cohort: rest.join('.') };
}

function requiredText(event: RawEvent, name: string): string {
  const value = event[name];
  if (typeof value === 'string' && value) return value;
  throw malformed(`needs \`${name}\`, as text.`);
}

function timeOf({ time }: RawEvent): number | undefined {
  if (time === undefined || time === null) return undefined;
  const parsed = typeof time === 'string' && RFC_3339.test(time) ? Date.parse(time) : NaN;
  if (Number.isNaN(parsed)) throw malformed('must give its `time` as in 2030-01-31T12:00:00Z, or not at all.');
  return parsed;
}

function requestIn({ data }: RawEvent): SubmitCohortRequest {
  try {
    return fromJson(SubmitCohortRequestSchema, data ?? null, { ignoreUnknownFields: true });
  } catch (error) {
    throw malformed(
      `must have a SubmitCohortRequest as its \`data\`: ${(error as Error).message.slice(0, LONGEST_CAUSE)}.`,
    );
  }
}

export function readSubmission(event: RawEvent, subject: string): SubmissionEvent {
  const [version, type, requestId, source] = ['specversion', 'type', 'id', 'source'].map((name) =>
    requiredText(event, name),
  );
  if (version !== '1.0') throw malformed(`must have the \`specversion\` 1.0, not ${quote(version)}.`);
  if (type !== TYPE) throw malformed(`must have the \`type\` ${TYPE}, not ${quote(type)}.`);
  const address = addressOf(subject);
  if (!address.cohort) throw malformed('must be sent to locusmesh.submissions.TRAIT.COHORT.');
  const request = requestIn(event);
  for (const key of ['trait', 'cohort'] as const) {
    if (request[key] && request[key] !== address[key])
      throw malformed(`names the ${key} ${quote(request[key])}, but its subject ${quote(address[key])}.`);
  }
  return { request: { ...request, ...address, requestId }, source, statedTime: timeOf(event) };
}
