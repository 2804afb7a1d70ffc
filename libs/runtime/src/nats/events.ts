import { randomUUID } from 'node:crypto';
import { log } from '../server/log';
import type { OwnEvent } from '../server/reporter';
import type { Broker } from './broker';

/** While NATS is away, this many events wait in memory. Beyond that, those about runs and tasks are dropped. */
const MOST_WAITING = 50_000;

interface Outgoing {
  subject: string;
  id: string;
  data: string;
  mayBeDropped: boolean;
  onSent: () => void;
}

/** A CloudEvent 1.0 in structured JSON. */
function toCloudEvent({
  of,
  subject,
  state,
  id = randomUUID(),
  typeName,
  data,
}: OwnEvent): Pick<Outgoing, 'subject' | 'id' | 'data'> {
  const event = {
    specversion: '1.0',
    id,
    source: 'urn:locusmesh',
    type: `locusmesh.${of}.${state}`,
    subject,
    time: new Date().toISOString(),
    datacontenttype: 'application/json',
    dataschema: `urn:proto:${typeName}`,
    data,
  };
  return { subject: `locusmesh.events.${of}.${subject}.${state}`, id, data: JSON.stringify(event) };
}

/** Publishes this process's events in order. */
export class EventPublisher {
  private waiting: Outgoing[] = [];
  private sending: Promise<void> | undefined;

  constructor(private readonly broker: Broker) {}

  /** Resolves once the stream has it. */
  publish(event: OwnEvent, mayBeDropped: boolean): Promise<void> {
    return new Promise((onSent) => {
      if (this.waiting.push({ ...toCloudEvent(event), mayBeDropped, onSent }) > MOST_WAITING) this.dropOldest();
      this.sending ??= this.send();
    });
  }

  async flush(): Promise<void> {
    await this.sending;
  }

  /** The first is being sent. */
  private dropOldest(): void {
    const kept = this.waiting.filter(({ mayBeDropped }, i) => i === 0 || i > MOST_WAITING / 10 || !mayBeDropped);
    log.error('dropped events that NATS has not taken', { count: this.waiting.length - kept.length });
    this.waiting = kept;
  }

  private async send(): Promise<void> {
    while (this.waiting.length) {
      const { subject, id, data } = this.waiting[0];
      if (await this.broker.publishEvent(subject, id, data)) this.waiting.shift()?.onSent();
    }
    this.sending = undefined;
  }
}
