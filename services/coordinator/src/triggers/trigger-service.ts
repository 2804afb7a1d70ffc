import { TriggerService } from '@locusmesh/contracts/wire';
import type { GrpcHost } from '@locusmesh/runtime/server';
import { noTrigger } from './ledger';
import { receiptOf, triggerToWire } from './messages';
import type { TriggerBook } from './trigger-book';

export function serveTriggers(host: GrpcHost, triggers: TriggerBook): void {
  const { addTrigger, listTriggers, removeTrigger, submitCohort } = TriggerService.method;

  host.unary(addTrigger, async (request, call) => ({ trigger: triggerToWire(await triggers.add(request, call)) }));

  host.unary(listTriggers, (_, { client }) => ({ triggers: triggers.list(client).map(triggerToWire) }));

  host.unary(removeTrigger, ({ trait }, { client }) => triggers.remove(trait, client).then(() => ({})));

  host.openToCohorts(submitCohort);
  host.unary(submitCohort, async (request, call) => {
    const { trait } = request;
    // Unlike an event, a call can be told at once that it is too early.
    if (!triggers.hasTrigger(trait)) throw noTrigger(trait);
    const submission = await triggers.receive(request, call, { source: '', receiveTime: Date.now() });
    return { receipt: receiptOf(trait, await triggers.verdictOn(trait, submission, call.signal)) };
  });
}
