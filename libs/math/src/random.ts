/** MurmurHash3's finaliser. */
function mix(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

const rotateLeft = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/**
 * Seeded random numbers by xoshiro128** (Blackman and Vigna 2021). `new Random(seed, 'region', 7)` is a stream of its
 * own, so that a result never depends on which thread drew it or in what order.
 */
export class Random {
  private readonly state = Int32Array.of(0x243f6a88, 0x13198a2e, 0x299f31d0, 0x082efa98);
  private spareNormal = NaN;

  constructor(seed: number, ...stream: (string | number)[]) {
    const { state } = this;
    for (const letter of JSON.stringify([seed, ...stream])) {
      for (let i = 0; i < 4; i++) state[i] = mix(state[i] + letter.charCodeAt(0) + state[(i + 3) & 3]);
    }
  }

  /** 32 random bits, as an unsigned integer. */
  bits(): number {
    const { state } = this;
    const result = Math.imul(rotateLeft(Math.imul(state[1], 5), 7), 9);
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotateLeft(state[3], 11);
    return result >>> 0;
  }

  /** Uniform on (0, 1): never exactly 0 or 1. */
  uniform(): number {
    return ((this.bits() >>> 6) * 2 ** 26 + (this.bits() >>> 6) + 0.5) / 2 ** 52;
  }

  /** Uniform on 0, …, bound − 1. */
  integer(bound: number): number {
    return Math.floor(this.uniform() * bound);
  }

  /** Standard normal, by Marsaglia's polar method. */
  normal(): number {
    const spare = this.spareNormal;
    this.spareNormal = NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const x = (this.bits() + 0.5) / 2 ** 31 - 1;
      const y = (this.bits() + 0.5) / 2 ** 31 - 1;
      const square = x * x + y * y;
      if (square >= 1) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      this.spareNormal = y * scale;
      return x * scale;
    }
  }

  normals(count: number): Float64Array {
    const draws = new Float64Array(count);
    for (let i = 0; i < count; i++) draws[i] = this.normal();
    return draws;
  }

  /** `count` different numbers from 0, …, bound − 1, in random order. */
  sample(bound: number, count: number): number[] {
    const moved = new Map<number, number>();
    return Array.from({ length: Math.min(count, bound) }, (_, i) => {
      const j = i + this.integer(bound - i);
      const drawn = moved.get(j) ?? j;
      moved.set(j, moved.get(i) ?? i);
      return drawn;
    });
  }
}
