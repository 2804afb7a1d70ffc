// One variant record of a .pgen: its hard calls, and its dosages if it has any.
import type { Genotypes } from '@locusmesh/genetics/genotypes';

const TRACK = { plain: 0, oneBit: 1, ld: 2, invertedLd: 3, reserved: 5 };
const [MULTIALLELIC, PHASED] = [0x08, 0x10];
const DOSAGES = { mask: 0x60, listed: 0x20, all: 0x40 };
const GROUP = 64;
const [DOSAGE_UNIT, MISSING_DOSAGE] = [16_384, 65_535];
/** Four bits, moved to the low bit of each of four calls. */
const SPREAD = Uint8Array.from({ length: 16 }, (_, i) => (i & 1) | ((i & 2) << 1) | ((i & 4) << 2) | ((i & 8) << 3));

/** Whether a record lists its differences from the last one that does not. */
export const isLdCompressed = (type: number): boolean => (type & 6) === TRACK.ld;

export class PgenRecord {
  constructor(
    private readonly bytes: Buffer,
    private at: number,
    private readonly end: number,
    private readonly type: number,
    private readonly damaged: (cause: string) => Error,
  ) {}

  /** For an LD-compressed record, `into` must hold the calls of its base. */
  readCalls(into: Genotypes): void {
    const { calls } = into;
    const track = this.type & 7;
    if (track === TRACK.reserved) throw this.damaged('is of an unknown type');
    if (track === TRACK.plain) calls.set(this.bytes.subarray(this.take(calls.length), this.at));
    else if (track === TRACK.oneBit) this.readCommonCalls(into);
    else if (!isLdCompressed(track)) calls.fill(0x55 * (track & 3));
    if (track !== TRACK.plain) this.readDifflist(into.sampleCount, true, (sample, call) => into.setCall(sample, call));
    if (track === TRACK.invertedLd) into.invertCalls();
    into.clearSpareBits();
  }

  /** Follows `readCalls`. A sample without a dosage takes its hard call. */
  readDosages(into: Genotypes): void {
    const kind = this.type & DOSAGES.mask;
    into.hasDosages = false;
    if (this.type & MULTIALLELIC) throw this.damaged('has more alleles than the variant file gives it');
    if (!kind) return;
    if (this.type & PHASED) this.skipPhases(into.countCalls().one);
    const { sampleCount, dosages } = into;
    const samples: number[] = [];
    if (kind === DOSAGES.listed) this.readDifflist(sampleCount, false, (sample) => samples.push(sample));
    else {
      const flags = kind === DOSAGES.all ? -1 : this.take(Math.ceil(sampleCount / 8));
      for (let i = 0; i < sampleCount; i++) if (flags < 0 || this.bit(flags, i)) samples.push(i);
    }
    into.dosagesInto(dosages);
    const values = this.take(2 * samples.length);
    for (let i = 0; i < samples.length; i++) {
      const value = this.bytes.readUInt16LE(values + 2 * i);
      if (value > 2 * DOSAGE_UNIT && value !== MISSING_DOSAGE) throw this.damaged('has a dosage above 2');
      dosages[samples[i]] = value === MISSING_DOSAGE ? NaN : value / DOSAGE_UNIT;
    }
    into.hasDosages = true;
  }

  /** Steps over so many bytes, and returns where they start. */
  private take(count: number): number {
    if (this.at + count > this.end) throw this.damaged('ends too soon');
    this.at += count;
    return this.at - count;
  }

  private bit(start: number, i: number): number {
    return (this.bytes[start + (i >> 3)] >> (i & 7)) & 1;
  }

  private varint(): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 35; scale *= 128) {
      const byte = this.bytes[this.take(1)];
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw this.damaged('holds an endless number');
  }

  private readCommonCalls({ calls, sampleCount }: Genotypes): void {
    const pair = this.bytes[this.take(1)];
    const [lower, step] = [pair >> 2, pair & 3];
    if (step === 0 || lower + step > 3) throw this.damaged('names unknown genotypes');
    const bits = this.take(Math.ceil(sampleCount / 8));
    for (let i = 0; i < calls.length; i++) {
      calls[i] = 0x55 * lower + step * SPREAD[(this.bytes[bits + (i >> 1)] >> (4 * (i & 1))) & 15];
    }
  }

  private readDifflist(sampleCount: number, hasCalls: boolean, visit: (sample: number, call: number) => void): void {
    const length = this.varint();
    if (length === 0) return;
    const groups = Math.ceil(length / GROUP);
    // PLINK 2 sizes them to hold the count itself, so 256 samples take two bytes, although its specification says one.
    const idBytes = sampleCount < 2 ** 8 ? 1 : sampleCount < 2 ** 16 ? 2 : sampleCount < 2 ** 24 ? 3 : 4;
    const firstIds = this.take(groups * idBytes + groups - 1);
    const calls = this.take(hasCalls ? Math.ceil(length / 4) : 0);
    for (let i = 0, sample = 0; i < length; i++) {
      sample = i % GROUP ? sample + this.varint() : this.bytes.readUIntLE(firstIds + (i / GROUP) * idBytes, idBytes);
      if (sample >= sampleCount) throw this.damaged('names a sample beyond the last');
      visit(sample, hasCalls ? (this.bytes[calls + (i >> 2)] >> (2 * (i & 3))) & 3 : 0);
    }
  }

  private skipPhases(heterozygotes: number): void {
    const flags = this.take(Math.ceil((heterozygotes + 1) / 8));
    if (!this.bit(flags, 0)) return;
    let phased = 0;
    for (let i = 1; i <= heterozygotes; i++) phased += this.bit(flags, i);
    this.take(Math.ceil(phased / 8));
  }
}
