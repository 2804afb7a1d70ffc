export const MISSING_CALL = 3;
/** A dosage further than this from a whole number has no hard call, as in PLINK 2. */
const HARD_CALL_DISTANCE = 0.1;

/** The low bit of each of a word's 16 calls. */
export const LOW_BITS = 0x55555555;
/** A word adds at most 4 to each byte of a tally, whose four bytes must sum to less than 256. */
const WORDS_PER_TALLY = 15;

/** How many of a word's low bits are set, byte by byte. */
function tallyOf(lowBits: number): number {
  const byNibble = (lowBits + (lowBits >> 2)) & 0x33333333;
  return (byNibble + (byNibble >> 4)) & 0x0f0f0f0f;
}

const totalOf = (tally: number): number => Math.imul(tally, 0x01010101) >>> 24;

export interface CallCounts {
  /** Samples without the counted allele, with one copy, and with two. */
  none: number;
  one: number;
  two: number;
}

export interface DosageMoments {
  /** The samples that are not missing. */
  called: number;
  /** NaN if there are none. */
  mean: number;
  /** The sum of squares about the mean, which is exactly 0 where all are equal. */
  squares: number;
}

/** One variant in every sample, as copies of its counted allele. A reader fills the same one again for the next. */
export class Genotypes {
  /** Hard calls, two bits a sample from the low end: 0, 1 or 2 copies, or 3 for missing. Spare bits are 0. */
  readonly calls: Uint8Array;
  /** Whether `dosages` holds this variant, and takes the place of its calls. */
  hasDosages = false;
  /** The memory of `calls`, filled up to whole words with zeros. */
  readonly words: Int32Array;
  private dosageValues?: Float64Array;

  constructor(readonly sampleCount: number) {
    const memory = new ArrayBuffer(4 * Math.ceil(sampleCount / 16));
    this.words = new Int32Array(memory);
    this.calls = new Uint8Array(memory, 0, Math.ceil(sampleCount / 4));
  }

  /** NaN where missing. Meaningless unless `hasDosages`: `dosagesInto` serves both kinds. */
  get dosages(): Float64Array {
    return (this.dosageValues ??= new Float64Array(this.sampleCount));
  }

  call(sample: number): number {
    return (this.calls[sample >> 2] >> (2 * (sample & 3))) & 3;
  }

  setCall(sample: number, call: number): void {
    const shift = 2 * (sample & 3);
    this.calls[sample >> 2] = (this.calls[sample >> 2] & ~(3 << shift)) | (call << shift);
  }

  clearSpareBits(): void {
    const used = this.sampleCount & 3;
    if (used) this.calls[this.calls.length - 1] &= (1 << (2 * used)) - 1;
  }

  /** Restates the hard calls for the other allele. */
  invertCalls(): void {
    const { calls } = this;
    for (let i = 0; i < calls.length; i++) calls[i] ^= (~calls[i] & 0x55) << 1;
    this.clearSpareBits();
  }

  missingSamples(): Int32Array {
    const { calls } = this;
    const samples: number[] = [];
    if (this.hasDosages) this.dosages.forEach((dosage, i) => Number.isNaN(dosage) && samples.push(i));
    else {
      for (let i = 0; i < calls.length; i++) {
        if (!(calls[i] & (calls[i] >> 1) & 0x55)) continue;
        for (let sample = 4 * i; sample < 4 * i + 4; sample++)
          if (this.call(sample) === MISSING_CALL) samples.push(sample);
      }
    }
    return new Int32Array(samples);
  }

  /** Takes what was written to `dosages` as this variant, and makes hard calls of it. */
  adoptDosages(): void {
    const { dosages } = this;
    this.hasDosages = false;
    for (let sample = 0; sample < dosages.length; sample++) {
      const nearest = Math.round(dosages[sample]);
      const distance = Math.abs(dosages[sample] - nearest);
      if (distance > 0) this.hasDosages = true;
      this.setCall(sample, distance <= HARD_CALL_DISTANCE + 1e-9 ? nearest : MISSING_CALL);
    }
  }

  /** Becomes these samples of another. */
  takeSamples(source: Genotypes, samples: Int32Array): this {
    for (let i = 0; i < samples.length; i++) this.setCall(i, source.call(samples[i]));
    this.hasDosages = source.hasDosages;
    if (this.hasDosages) for (let i = 0; i < samples.length; i++) this.dosages[i] = source.dosages[samples[i]];
    return this;
  }

  /** A copy of the hard calls alone. */
  copyCalls(): Genotypes {
    const copy = new Genotypes(this.sampleCount);
    copy.calls.set(this.calls);
    return copy;
  }

  copy(): Genotypes {
    const copy = this.copyCalls();
    copy.hasDosages = this.hasDosages;
    if (this.hasDosages) copy.dosages.set(this.dosages);
    return copy;
  }

  countCalls(): CallCounts {
    const { words } = this;
    let low = 0;
    let high = 0;
    let missing = 0;
    for (let start = 0; start < words.length; start += WORDS_PER_TALLY) {
      const end = Math.min(words.length, start + WORDS_PER_TALLY);
      let lows = 0;
      let highs = 0;
      let both = 0;
      for (let i = start; i < end; i++) {
        const lowBits = words[i] & LOW_BITS;
        const highBits = (words[i] >> 1) & LOW_BITS;
        lows = (lows + tallyOf(lowBits)) | 0;
        highs = (highs + tallyOf(highBits)) | 0;
        both = (both + tallyOf(lowBits & highBits)) | 0;
      }
      low += totalOf(lows);
      high += totalOf(highs);
      missing += totalOf(both);
    }
    return { none: this.sampleCount - low - high + missing, one: low - missing, two: high - missing };
  }

  moments(): DosageMoments {
    if (this.hasDosages) return momentsOf(this.dosages);
    const { none, one, two } = this.countCalls();
    const called = none + one + two;
    const squares = called && (none * one + one * two + 4 * none * two) / called;
    return { called, mean: (one + 2 * two) / called, squares };
  }

  /** Writes (dosage − shift) × scale for each sample, and `missing` for those that have none. */
  dosagesInto(out: Float64Array, shift = 0, scale = 1, missing = NaN): void {
    const { sampleCount, calls } = this;
    if (this.hasDosages) {
      const { dosages } = this;
      for (let i = 0; i < sampleCount; i++) out[i] = Number.isNaN(dosages[i]) ? missing : (dosages[i] - shift) * scale;
      return;
    }
    const values = [(0 - shift) * scale, (1 - shift) * scale, (2 - shift) * scale, missing];
    for (let i = 0; i < sampleCount; i++) out[i] = values[(calls[i >> 2] >> (2 * (i & 3))) & 3];
  }

  /** Writes the centred dosages at unit length, a missing one taking the mean. Without variance, all are 0. */
  standardisedInto(out: Float64Array): void {
    const { mean, squares } = this.moments();
    if (squares > 0) this.dosagesInto(out, mean, 1 / Math.sqrt(squares), 0);
    else out.fill(0, 0, this.sampleCount);
  }
}

function momentsOf(dosages: Float64Array): DosageMoments {
  // Sums are taken about one of the values, so that equal values give no rounding error.
  const origin = dosages.find((dosage) => !Number.isNaN(dosage)) ?? NaN;
  let called = 0;
  let total = 0;
  let squares = 0;
  for (let i = 0; i < dosages.length; i++) {
    const difference = dosages[i] - origin;
    if (Number.isNaN(difference)) continue;
    called++;
    total += difference;
    squares += difference * difference;
  }
  return { called, mean: origin + total / called, squares: called && Math.max(0, squares - (total * total) / called) };
}
