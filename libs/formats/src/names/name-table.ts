import { TextList } from './text-list';

/** FNV-1a */
function hashBytes(bytes: Buffer, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash ^ (hash >>> 15);
}

/** Numbers distinct names in the order in which they first come, without making strings of them. */
export class NameTable {
  readonly names = new TextList();
  /** Pairs of a hash and its name's number plus 1, by open addressing. */
  private slots = new Int32Array(64);
  private encoded = Buffer.allocUnsafe(256);

  get count(): number {
    return this.names.count;
  }

  /** A new name gets the next number. */
  numberOf(bytes: Buffer, start: number, end: number): number {
    const hash = hashBytes(bytes, start, end);
    const slot = this.slotOf(hash, bytes, start, end);
    if (this.slots[slot + 1]) return this.slots[slot + 1] - 1;
    this.slots[slot] = hash;
    this.slots[slot + 1] = this.names.add(bytes, start, end) + 1;
    if (3 * this.count > this.slots.length) this.grow();
    return this.count - 1;
  }

  numberOfText(text: string): number {
    const length = this.encode(text);
    return this.numberOf(this.encoded, 0, length);
  }

  /** −1 for a name that has not come. */
  find(text: string): number {
    const length = this.encode(text);
    return this.slots[this.slotOf(hashBytes(this.encoded, 0, length), this.encoded, 0, length) + 1] - 1;
  }

  private encode(text: string): number {
    if (3 * text.length > this.encoded.length) this.encoded = Buffer.allocUnsafe(6 * text.length);
    for (let i = 0; i < text.length; i++) {
      if (text.charCodeAt(i) >= 128) return this.encoded.write(text);
      this.encoded[i] = text.charCodeAt(i);
    }
    return text.length;
  }

  private slotOf(hash: number, bytes: Buffer, start: number, end: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    let slot = (hash << 1) & mask;
    while (slots[slot + 1] && !(slots[slot] === hash && this.names.equals(slots[slot + 1] - 1, bytes, start, end))) {
      slot = (slot + 2) & mask;
    }
    return slot;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length));
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (!old[from + 1]) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1]) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}
