import { setTimeout as pause } from 'node:timers/promises';
import { toLocusmeshError } from '@locusmesh/errors';
import type { Broker, Delivery } from '@locusmesh/runtime/nats';
import { type Access, type OwnEvent, type Reporter, isOutage, log } from '@locusmesh/runtime/server';
import { isName } from './ledger';
import { receiptEvent } from './messages';
import { type RawEvent, addressOf, parseEvent, readSubmission } from './submission-event';
import { MOST, type TriggerBook } from './trigger-book';

interface IntakeParts {
  broker: Broker;
  access: Access;
  reporter: Reporter;
  triggers: TriggerBook;
}

const TRY_AGAIN_MS = 2000;

/** Resolves to the event that answers it now, unless its check will. */
async function receive(delivery: Delivery, { access, triggers }: IntakeParts): Promise<OwnEvent | undefined> {
  const { subject, time: receiveTime } = delivery;
  let event: RawEvent = {};
  try {
    event = parseEvent(delivery);
    const client = access.clientOf(
      typeof event.token === 'string' ? `Bearer ${event.token}` : delivery.header('authorization'),
    );
    const { request, ...envelope } = readSubmission(event, subject);
    const submission = await triggers.receive(
      request,
      { client, signal: triggers.signal },
      { ...envelope, receiveTime },
    );
    if (!triggers.hasTrigger(request.trait)) return receiptEvent(request.trait, { ...submission, state: 'waiting' });
    // A cohort that repeats itself may have missed the answer.
    return submission.state === 'checking' ? undefined : receiptEvent(request.trait, submission);
  } catch (thrown) {
    const error = toLocusmeshError(thrown);
    if (isOutage(error)) throw error;
    const [trait, cohort] = Object.values(addressOf(subject)).map((name) => (isName(name) ? name : '_'));
    const requestId = typeof event.id === 'string' ? event.id.slice(0, MOST.idLength) : '';
    return receiptEvent(trait, { cohort, requestId, receiveTime, state: 'refused', failure: error.toRecord() });
  }
}

/** Takes the submissions that arrive as events, in order. NATS keeps each until the store has it, or it is refused. */
export async function takeSubmissions(parts: IntakeParts): Promise<void> {
  const { broker, reporter, triggers } = parts;
  while (!triggers.signal.aborted) {
    const delivery = await broker.pull('submissions');
    if (!delivery) continue;
    if (triggers.signal.aborted) return delivery.handBack();
    const heartbeat = setInterval(() => delivery.hold(), broker.heartbeatMs);
    try {
      const answer = await receive(delivery, parts);
      if (answer) await reporter.publish(answer);
      delivery.done();
    } catch (error) {
      log.warn('a submission is held up', { cause: toLocusmeshError(error).message });
      await pause(TRY_AGAIN_MS);
      delivery.handBack();
    } finally {
      clearInterval(heartbeat);
    }
  }
}
