import { badInput } from '@locusmesh/errors';
import { decodeText } from '../bytes/code-pages';
import { GrowingArray } from '../growing-array';
import type { TableWriter } from '../table/table-writer';

const MOST_BYTES = 2 ** 31 - 1;

/** Millions of short texts, end to end in one buffer, where strings would take several times the room. */
export class TextList {
  /** Text i runs from `start(i)` up to `start(i + 1)`. Replaced as it grows. */
  bytes = Buffer.allocUnsafe(1 << 12);
  private readonly starts = new GrowingArray(Int32Array);

  constructor() {
    this.starts.push(0);
  }

  static of(texts: Iterable<string>): TextList {
    const list = new TextList();
    for (const text of texts) list.addText(text);
    return list;
  }

  get count(): number {
    return this.starts.length - 1;
  }

  start(i: number): number {
    return this.starts.data[i];
  }

  hasRoomFor(byteCount: number): boolean {
    return this.start(this.count) + byteCount <= MOST_BYTES;
  }

  /** Returns the new text's number. */
  add(source: Uint8Array, start: number, end: number): number {
    let at = this.start(this.count);
    if (at + end - start > this.bytes.length) this.grow(at + end - start);
    const { bytes } = this;
    for (let i = start; i < end; i++) bytes[at++] = source[i];
    this.starts.push(at);
    return this.count - 1;
  }

  addText(text: string): void {
    const at = this.start(this.count);
    if (at + 3 * text.length > this.bytes.length) this.grow(at + 3 * text.length);
    const { bytes } = this;
    let bits = 0;
    for (let i = 0; i < text.length; i++) bits |= bytes[at + i] = text.charCodeAt(i);
    this.starts.push(at + (bits < 128 ? text.length : bytes.write(text, at)));
  }

  clear(): void {
    this.starts.length = 1;
  }

  text(i: number): string {
    return textOf(this.bytes, this.start(i), this.start(i + 1));
  }

  /** Writes a text as a cell, without making a string of it. */
  write(i: number, writer: TableWriter): void {
    writer.copy(this.bytes, this.start(i), this.start(i + 1));
  }

  equals(i: number, source: Uint8Array, start: number, end: number): boolean {
    const { bytes } = this;
    let at = this.start(i);
    if (this.start(i + 1) - at !== end - start) return false;
    for (let k = start; k < end; k++) if (bytes[at++] !== source[k]) return false;
    return true;
  }

  /** Byte order. */
  compare(a: number, b: number): number {
    const { bytes } = this;
    const [aEnd, bEnd] = [this.start(a + 1), this.start(b + 1)];
    let i = this.start(a);
    let j = this.start(b);
    for (; i < aEnd && j < bEnd; i++, j++) if (bytes[i] !== bytes[j]) return bytes[i] - bytes[j];
    return aEnd - i - (bEnd - j);
  }

  private grow(needed: number): void {
    if (needed > MOST_BYTES) throw badInput('PROBLEM_TOO_LARGE', 'The names take over 2 GB; split the input.');
    const longer = Buffer.allocUnsafe(Math.min(MOST_BYTES, 2 * needed));
    this.bytes.copy(longer, 0, 0, this.start(this.count));
    this.bytes = longer;
  }
}

export function textOf(bytes: Buffer, start: number, end: number): string {
  let bits = 0;
  for (let at = start; at < end; at++) bits |= bytes[at];
  if (bits >= 128) return decodeText(bytes.subarray(start, end));
  return end === start + 1 ? String.fromCharCode(bits) : bytes.toString('latin1', start, end);
}
