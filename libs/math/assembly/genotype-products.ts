// Dot products of hard calls by table look-up (the method of Arlazarov et al. 1970). Five samples of one variant make
// one of 243 patterns, and a table holds each pattern's product with 64 other variants, so that adding one row of it
// does 320 multiplications. Twelve such groups make a chunk of 60 samples, whose sum still fits a byte.
//
// A strip is 64 variants turned on their side: for each sample, 64 counts (0 if missing), then 64 missing flags.

/** Writes a variant's 12 patterns for each chunk, `stride` bytes apart. `patternOf` maps ten bits of calls. */
export function encode(calls: usize, chunks: i32, patternOf: usize, patterns: usize, stride: usize): void {
  for (let chunk = 0; chunk < chunks; chunk++, calls += 15, patterns += stride) {
    for (let group: usize = 0; group < 12; group++) {
      const bits = (<u32>load<u16>(calls + ((10 * group) >> 3))) >> (<u32>((10 * group) & 7));
      store<u8>(patterns + group, load<u8>(patternOf + <usize>(bits & 1023)));
    }
  }
}

/** Makes a strip of 64 rows of calls, each `rowBytes` long. */
export function turn(calls: usize, rowBytes: usize, strip: usize): void {
  const three = i8x16.splat(3);
  for (let byte: usize = 0; byte < rowBytes; byte++, strip += 512) {
    for (let j: usize = 0; j < 64; j++) store<u8>(strip + j, load<u8>(calls + j * rowBytes + byte));
    for (let part: usize = 0; part < 64; part += 16) {
      let four = v128.load(strip + part);
      for (let sample = strip + part; sample < strip + 512; sample += 128, four = i8x16.shr_u(four, 2)) {
        const call = v128.and(four, three),
          isMissing = i8x16.eq(call, three);
        v128.store(sample, v128.andnot(call, isMissing));
        v128.store(sample, i8x16.neg(isMissing), 64);
      }
    }
  }
}

/** Fills the 12 tables of the chunk whose first sample is at `strip`. Their rows for pattern 0 stay zero. */
export function tabulate(strip: usize, tables: usize): void {
  for (let group = 0; group < 12; group++, tables += 243 * 64) {
    for (let step: usize = 64; step < 243 * 64; step *= 3, strip += 128) {
      const a = v128.load(strip),
        b = v128.load(strip, 16),
        c = v128.load(strip, 32),
        d = v128.load(strip, 48);
      for (let from = tables; from < tables + 2 * step; from += 64) {
        v128.store(from + step, i8x16.add(v128.load(from), a));
        v128.store(from + step, i8x16.add(v128.load(from, 16), b), 16);
        v128.store(from + step, i8x16.add(v128.load(from, 32), c), 32);
        v128.store(from + step, i8x16.add(v128.load(from, 48), d), 48);
      }
    }
  }
}

/** Adds 16 bytes to as many 16-bit sums. */
function addBytes(sums: usize, bytes: v128): void {
  v128.store(sums, i16x8.add(v128.load(sums), i16x8.extend_low_i8x16_u(bytes)));
  v128.store(sums, i16x8.add(v128.load(sums, 16), i16x8.extend_high_i8x16_u(bytes)), 16);
}

/** Adds one chunk's products to 64 sums of 16 bits for each row. */
export function accumulate(tables: usize, patterns: usize, rows: i32, sums: usize): void {
  for (let i = 0; i < rows; i++, sums += 128) {
    let a = i8x16.splat(0),
      b = a,
      c = a,
      d = a;
    for (let table = tables; table < tables + 12 * 243 * 64; table += 3 * 243 * 64, patterns += 3) {
      const p = table + ((<usize>load<u8>(patterns)) << 6),
        q = table + 243 * 64 + ((<usize>load<u8>(patterns, 1)) << 6),
        r = table + 486 * 64 + ((<usize>load<u8>(patterns, 2)) << 6);
      a = i8x16.add(i8x16.add(a, v128.load(p)), i8x16.add(v128.load(q), v128.load(r)));
      b = i8x16.add(i8x16.add(b, v128.load(p, 16)), i8x16.add(v128.load(q, 16), v128.load(r, 16)));
      c = i8x16.add(i8x16.add(c, v128.load(p, 32)), i8x16.add(v128.load(q, 32), v128.load(r, 32)));
      d = i8x16.add(i8x16.add(d, v128.load(p, 48)), i8x16.add(v128.load(q, 48), v128.load(r, 48)));
    }
    addBytes(sums, a);
    addBytes(sums + 32, b);
    addBytes(sums + 64, c);
    addBytes(sums + 96, d);
  }
}

/** Moves 16-bit sums into 32-bit totals, before they can overflow. */
export function carry(sums: usize, count: i32, totals: usize): void {
  for (const end = sums + ((<usize>count) << 1); sums < end; sums += 16, totals += 32) {
    const eight = v128.load(sums);
    v128.store(totals, i32x4.add(v128.load(totals), i32x4.extend_low_i16x8_u(eight)));
    v128.store(totals, i32x4.add(v128.load(totals, 16), i32x4.extend_high_i16x8_u(eight)), 16);
    v128.store(sums, i16x8.splat(0));
  }
}

/** Adds up to 127 listed samples of a strip to 128 sums of 16 bits. */
export function addSamples(strip: usize, samples: usize, count: i32, sums: usize): void {
  for (let half: usize = 0; half < 128; half += 64, sums += 128) {
    let a = i8x16.splat(0),
      b = a,
      c = a,
      d = a;
    for (let k: usize = 0; k < <usize>count; k++) {
      const sample = strip + half + ((<usize>load<u32>(samples + (k << 2))) << 7);
      a = i8x16.add(a, v128.load(sample));
      b = i8x16.add(b, v128.load(sample, 16));
      c = i8x16.add(c, v128.load(sample, 32));
      d = i8x16.add(d, v128.load(sample, 48));
    }
    addBytes(sums, a);
    addBytes(sums + 32, b);
    addBytes(sums + 64, c);
    addBytes(sums + 96, d);
  }
}
