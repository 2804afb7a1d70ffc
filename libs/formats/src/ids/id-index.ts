import type { Row } from '../table/row';
import { TextList } from './text-list';

const FIRST_SLOTS = 256;
/** How many ids' slots are fetched from memory together. */
const FETCHED_TOGETHER = 64;

/** FNV-1a, with its high bits folded into the low ones that choose the slot. */
function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash ^ (hash >>> 15);
}

/**
 * Numbers distinct ids in the order that they are added. It holds their bytes, so a field of a table is looked up
 * without making a string, and millions of ids cost the garbage collector nothing.
 */
export class IdIndex {
  readonly texts = new TextList();
  size = 0;
  /** Pairs of a hash and its id's number plus one, at most half full. */
  private slots = new Int32Array(2 * FIRST_SLOTS);
  /** Eight bits for each slot, set by hash. It fits a cache that the slots do not, and turns most absent ids away. */
  private filter = new Uint8Array(FIRST_SLOTS);
  private encoded = Buffer.alloc(256);

  /** The id's number, or −1. */
  find(id: string): number {
    const length = this.encode(id);
    return this.search(this.encoded, 0, length, false);
  }

  findField(row: Row, column: number): number {
    return this.search(row.bytes, row.starts[column], row.ends[column], false);
  }

  /** The id's number, which is the former `size` if it is new. */
  add(id: string): number {
    const length = this.encode(id);
    return this.search(this.encoded, 0, length, true);
  }

  addField(row: Row, column: number): number {
    return this.search(row.bytes, row.starts[column], row.ends[column], true);
  }

  addBytes(bytes: Buffer, start: number, end: number): number {
    return this.search(bytes, start, end, true);
  }

  /**
   * Adds many ids, and returns the places in the list of those that were not new. Past the size of the cache, this is
   * several times quicker than adding one by one, which waits for memory at each.
   */
  addAll(list: TextList): number[] {
    while (4 * (this.size + list.count) > this.slots.length) this.grow();
    const { slots, filter } = this;
    const repeats: number[] = [];
    const hashes = new Int32Array(FETCHED_TOGETHER);
    for (let first = 0; first < list.count; first += FETCHED_TOGETHER) {
      const count = Math.min(FETCHED_TOGETHER, list.count - first);
      for (let k = 0; k < count; k++) hashes[k] = hashOf(list.bytes, list.start(first + k), list.start(first + k + 1));
      // The values only give the loads a use, so that they are not optimised away.
      for (let k = 0; k < count; k++)
        hashes[k] = slots[(hashes[k] << 1) & (slots.length - 2)] + filter[hashes[k] & (filter.length - 1)];
      for (let i = first; i < first + count; i++) {
        const { size } = this;
        if (this.search(list.bytes, list.start(i), list.start(i + 1), true) < size) repeats.push(i);
      }
    }
    return repeats;
  }

  /** Whether a field is the id of this number. Quicker than a search, where the number can be guessed. */
  isField(number: number, row: Row, column: number): boolean {
    return number < this.size && this.texts.equals(number, row.bytes, row.starts[column], row.ends[column]);
  }

  /** Where the id of this number ends, if `source` has it at `start`, and else −1. */
  endIn(number: number, source: Uint8Array, start: number): number {
    if (number >= this.size) return -1;
    const end = start + this.texts.start(number + 1) - this.texts.start(number);
    return this.texts.equals(number, source, start, end) ? end : -1;
  }

  id(number: number): string {
    return this.texts.text(number);
  }

  clear(): void {
    if (this.slots.length > 2 * FIRST_SLOTS && this.slots.length > 32 * this.size) {
      this.slots = new Int32Array(2 * FIRST_SLOTS);
      this.filter = new Uint8Array(FIRST_SLOTS);
    }
    this.slots.fill(0);
    this.filter.fill(0);
    this.size = 0;
    this.texts.clear();
  }

  private encode(id: string): number {
    if (3 * id.length > this.encoded.length) this.encoded = Buffer.alloc(3 * id.length);
    const { encoded } = this;
    for (let i = 0; i < id.length; i++) {
      const code = id.charCodeAt(i);
      if (code >= 128) return encoded.write(id);
      encoded[i] = code;
    }
    return id.length;
  }

  private search(source: Uint8Array, start: number, end: number, adds: boolean): number {
    const { slots, filter } = this;
    const hash = hashOf(source, start, end);
    if (!adds && !(filter[hash & (filter.length - 1)] & (1 << (hash >>> 29)))) return -1;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] === hash && this.texts.equals(slots[slot + 1] - 1, source, start, end))
        return slots[slot + 1] - 1;
    }
    if (!adds) return -1;
    this.texts.add(source, start, end);
    filter[hash & (filter.length - 1)] |= 1 << (hash >>> 29);
    slots[slot] = hash;
    slots[slot + 1] = ++this.size;
    if (4 * this.size > slots.length) this.grow();
    return this.size - 1;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length));
    const filter = (this.filter = new Uint8Array(old.length));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      filter[old[from] & (filter.length - 1)] |= 1 << (old[from] >>> 29);
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}
