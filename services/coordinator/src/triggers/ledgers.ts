import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { Code, LocusmeshError } from '@locusmesh/errors';
import type { Store } from '@locusmesh/runtime';
import { Turns, log } from '@locusmesh/runtime/server';
import { inBatches } from '@locusmesh/runtime/store';
import { LEDGER_VERSION, type Ledger } from './ledger';

/** How long submissions wait for a trigger. Their trait's name was probably mistyped. */
const WAITING_DAYS = 30;

const keyOf = (trait: string): string => `triggers/${trait}.json`;

function isStale({ trigger, submissions }: Ledger): boolean {
  return !trigger && submissions.every(({ receiveTime }) => receiveTime < Date.now() - WAITING_DAYS * 86_400_000);
}

/** The ledgers of a store. What this process sees of one is always what the store has taken. */
export class Ledgers {
  /** Emits `change`, with the trait. */
  readonly changes = new EventEmitter().setMaxListeners(0);
  private readonly byTrait = new Map<string, Ledger>();
  private readonly turns = new Turns();

  constructor(private readonly store: Store) {}

  async load(): Promise<void> {
    const load = async (key: string): Promise<void> => {
      const ledger = await this.store.read<Ledger>(key);
      const path = `${this.store.location}/${key}`;
      if (!ledger) return log.error('cannot read a trigger', { path });
      if (ledger.version > LEDGER_VERSION) {
        const message = `${path} was written by a newer locusmesh (trigger format ${ledger.version}); upgrade to open it.`;
        throw new LocusmeshError(Code.FailedPrecondition, 'STORE_TOO_NEW', { message });
      }
      if (!isStale(ledger)) return void this.byTrait.set(ledger.trait, ledger);
      log.warn('dropped submissions that no trigger came for', { trait: ledger.trait });
      await this.store.remove(key);
    };
    await inBatches(await this.store.entries('triggers'), ({ key }) => load(key));
  }

  get(trait: string): Ledger | undefined {
    return this.byTrait.get(trait);
  }

  all(): Ledger[] {
    return [...this.byTrait.values()];
  }

  /** `change` works on a copy, which is dropped if it throws or cannot be saved. */
  update<Result>(trait: string, change: (ledger: Ledger) => Result | Promise<Result>): Promise<Result> {
    return this.turns.take(trait, async () => {
      const empty = { version: LEDGER_VERSION, trait, id: randomUUID(), revision: 0, submissions: [], runs: [] };
      const ledger: Ledger = structuredClone(this.byTrait.get(trait) ?? empty);
      const result = await change(ledger);
      if (ledger.trigger || ledger.submissions.length) {
        await this.store.write(keyOf(trait), ledger);
        this.byTrait.set(trait, ledger);
      } else {
        await this.store.remove(keyOf(trait));
        this.byTrait.delete(trait);
      }
      this.changes.emit('change', trait);
      return result;
    });
  }

  /** Resolves when nothing is being saved. */
  idle(): Promise<void> {
    return this.turns.idle();
  }
}
