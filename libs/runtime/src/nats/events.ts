import { randomUUID } from 'node:crypto';
import { create, toJson } from '@bufbuild/protobuf';
import { StateChangeSchema } from '@locusmesh/contracts/wire';
import { log } from '../server/log';
import type { StateChange } from '../server/queue';
import { failureOf } from '../wire/failures';
import { stateToWire } from '../wire/states';
import type { Broker } from './broker';

/** While NATS is away, this many events wait in memory. Older ones are dropped. */
const MOST_WAITING = 50_000;

interface Outgoing {
  subject: string;
  id: string;
  data: string;
}

/** A CloudEvent 1.0 in structured JSON, whose data is a `StateChange`. */
function toCloudEvent({ of, state, failure, ...ids }: StateChange): Outgoing {
  const id = randomUUID();
  const subject = of === 'run' ? ids.runId : ids.taskId;
  const change = create(StateChangeSchema, {
    ...ids,
    state: stateToWire(state),
    failure: failure && failureOf(failure),
  });
  const event = {
    specversion: '1.0',
    id,
    source: 'urn:locusmesh',
    type: `locusmesh.${of}.${state}`,
    subject,
    time: new Date().toISOString(),
    datacontenttype: 'application/json',
    dataschema: `urn:proto:${StateChangeSchema.typeName}`,
    data: toJson(StateChangeSchema, change),
  };
  return { subject: `locusmesh.events.${of}.${subject}.${state}`, id, data: JSON.stringify(event) };
}

/** Publishes this process's events in order, without making the work wait for them. */
export class EventPublisher {
  private readonly waiting: Outgoing[] = [];
  private sending: Promise<void> | undefined;

  constructor(private readonly broker: Broker) {}

  publish(change: StateChange): void {
    if (this.waiting.push(toCloudEvent(change)) > MOST_WAITING) {
      log.error('dropped events that NATS has not taken', { count: this.waiting.splice(1, MOST_WAITING / 10).length });
    }
    this.sending ??= this.send();
  }

  async flush(): Promise<void> {
    await this.sending;
  }

  private async send(): Promise<void> {
    while (this.waiting.length) {
      const { subject, id, data } = this.waiting[0];
      if (await this.broker.publishEvent(subject, id, data)) this.waiting.shift();
    }
    this.sending = undefined;
  }
}
