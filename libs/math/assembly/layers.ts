// The layers of a small neural network, in single precision. Each channel is a row of `stride` values, a multiple of
// 16, of which the first `count` are real. Gains and offsets are zero beyond those, which keeps the rest out of sums.

const VARIANCE_FLOOR: f32 = 1e-5;

function total(lanes: v128): f32 {
  const halves = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1);
}

function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** Row o of y becomes Σ weights[o · outStep + i · inStep] times row i of x. */
export function mix(
  weights: usize,
  outStep: i32,
  inStep: i32,
  outs: i32,
  ins: i32,
  x: usize,
  y: usize,
  stride: i32,
): void {
  const rowBytes = (<usize>stride) << 2,
    inBytes = (<usize>inStep) << 2;
  for (let at: usize = 0; at < rowBytes; at += 64) {
    for (let o = 0; o < outs; o += 2) {
      const next = o + 1 < outs ? o + 1 : o;
      let first = weights + ((<usize>(o * outStep)) << 2),
        second = weights + ((<usize>(next * outStep)) << 2);
      let a0 = f32x4.splat(0),
        a1 = a0,
        a2 = a0,
        a3 = a0,
        b0 = a0,
        b1 = a0,
        b2 = a0,
        b3 = a0;
      let from = x + at;
      const end = from + <usize>ins * rowBytes;
      do {
        const a = v128.load32_splat(first),
          b = v128.load32_splat(second);
        let values = v128.load(from);
        a0 = addProduct(a0, a, values);
        b0 = addProduct(b0, b, values);
        values = v128.load(from, 16);
        a1 = addProduct(a1, a, values);
        b1 = addProduct(b1, b, values);
        values = v128.load(from, 32);
        a2 = addProduct(a2, a, values);
        b2 = addProduct(b2, b, values);
        values = v128.load(from, 48);
        a3 = addProduct(a3, a, values);
        b3 = addProduct(b3, b, values);
        first += inBytes;
        second += inBytes;
        from += rowBytes;
      } while (from < end);
      storeFour(y + <usize>o * rowBytes + at, a0, a1, a2, a3);
      storeFour(y + <usize>next * rowBytes + at, b0, b1, b2, b3);
    }
  }
}

function storeFour(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(at, a);
  v128.store(at, b, 16);
  v128.store(at, c, 32);
  v128.store(at, d, 48);
}

function storeTotals(at: usize, gap: usize, first: v128, second: v128): void {
  store<f32>(at, total(first));
  store<f32>(at + gap, total(second));
}

/** out[i · aStep + k · bStep] is the dot product of row i of a and row k of b. Past a last row, that row stands in. */
export function correlate(
  a: usize,
  aRows: i32,
  b: usize,
  bRows: i32,
  stride: i32,
  out: usize,
  aStep: i32,
  bStep: i32,
): void {
  const rowBytes = (<usize>stride) << 2;
  for (let i = 0; i < aRows; i += 4) {
    const i1 = min(i + 1, aRows - 1),
      i2 = min(i + 2, aRows - 1),
      i3 = min(i + 3, aRows - 1);
    const a0 = a + <usize>i * rowBytes,
      a1 = a + <usize>i1 * rowBytes,
      a2 = a + <usize>i2 * rowBytes,
      a3 = a + <usize>i3 * rowBytes;
    for (let k = 0; k < bRows; k += 2) {
      const next = min(k + 1, bRows - 1);
      const b0 = b + <usize>k * rowBytes,
        b1 = b + <usize>next * rowBytes;
      let s0 = f32x4.splat(0),
        s1 = s0,
        s2 = s0,
        s3 = s0,
        t0 = s0,
        t1 = s0,
        t2 = s0,
        t3 = s0;
      let at: usize = 0;
      do {
        const u = v128.load(b0 + at),
          v = v128.load(b1 + at);
        let values = v128.load(a0 + at);
        s0 = addProduct(s0, values, u);
        t0 = addProduct(t0, values, v);
        values = v128.load(a1 + at);
        s1 = addProduct(s1, values, u);
        t1 = addProduct(t1, values, v);
        values = v128.load(a2 + at);
        s2 = addProduct(s2, values, u);
        t2 = addProduct(t2, values, v);
        values = v128.load(a3 + at);
        s3 = addProduct(s3, values, u);
        t3 = addProduct(t3, values, v);
        at += 16;
      } while (at < rowBytes);
      const column = out + ((<usize>(k * bStep)) << 2),
        gap = (<usize>((next - k) * bStep)) << 2;
      storeTotals(column + ((<usize>(i * aStep)) << 2), gap, s0, t0);
      storeTotals(column + ((<usize>(i1 * aStep)) << 2), gap, s1, t1);
      storeTotals(column + ((<usize>(i2 * aStep)) << 2), gap, s2, t2);
      storeTotals(column + ((<usize>(i3 * aStep)) << 2), gap, s3, t3);
    }
  }
}

function addSquaredGap(sum: v128, values: v128, centre: v128): v128 {
  const gap = f32x4.sub(values, centre);
  return addProduct(sum, gap, gap);
}

/** Standardises a row in place, writes max(0, gain · row + offset) to `active`, and returns 1 / deviation. */
export function normalise(row: usize, count: i32, stride: i32, gain: usize, offset: usize, active: usize): f32 {
  const rowBytes = (<usize>stride) << 2;
  const zero = f32x4.splat(0);
  let s0 = zero,
    s1 = zero,
    s2 = zero,
    s3 = zero;
  for (let at = row; at < row + rowBytes; at += 64) {
    s0 = f32x4.add(s0, f32x4.add(v128.load(at), v128.load(at, 16)));
    s1 = f32x4.add(s1, f32x4.add(v128.load(at, 32), v128.load(at, 48)));
  }
  const mean = total(f32x4.add(s0, s1)) / <f32>count;
  for (let j = count; j < stride; j++) store<f32>(row + ((<usize>j) << 2), mean);
  const centre = f32x4.splat(mean);
  s0 = s1 = zero;
  for (let at = row; at < row + rowBytes; at += 64) {
    s0 = addSquaredGap(s0, v128.load(at), centre);
    s1 = addSquaredGap(s1, v128.load(at, 16), centre);
    s2 = addSquaredGap(s2, v128.load(at, 32), centre);
    s3 = addSquaredGap(s3, v128.load(at, 48), centre);
  }
  const variance = total(f32x4.add(f32x4.add(s0, s1), f32x4.add(s2, s3))) / <f32>count;
  const scale: f32 = 1 / sqrt<f32>(variance + VARIANCE_FLOOR);
  const factor = f32x4.splat(scale);
  for (let at: usize = 0; at < rowBytes; at += 16) {
    const standard = f32x4.mul(f32x4.sub(v128.load(row + at), centre), factor);
    v128.store(row + at, standard);
    v128.store(active + at, f32x4.pmax(zero, addProduct(v128.load(offset + at), v128.load(gain + at), standard)));
  }
  return scale;
}

/** Takes a row's gradient back through `normalise` in place, and adds to the gradients of the gains and offsets. */
export function normaliseBack(
  gradient: usize,
  standard: usize,
  count: i32,
  stride: i32,
  scale: f32,
  gain: usize,
  offset: usize,
  gainGradient: usize,
  offsetGradient: usize,
): void {
  const rowBytes = (<usize>stride) << 2;
  const zero = f32x4.splat(0);
  let sum = zero,
    along = zero;
  for (let at: usize = 0; at < rowBytes; at += 16) {
    const x = v128.load(standard + at),
      gains = v128.load(gain + at);
    const passed = v128.and(v128.load(gradient + at), f32x4.gt(addProduct(v128.load(offset + at), gains, x), zero));
    v128.store(offsetGradient + at, f32x4.add(v128.load(offsetGradient + at), passed));
    v128.store(gainGradient + at, addProduct(v128.load(gainGradient + at), passed, x));
    const inner = f32x4.mul(passed, gains);
    v128.store(gradient + at, inner);
    sum = f32x4.add(sum, inner);
    along = addProduct(along, inner, x);
  }
  const mean = f32x4.splat(total(sum) / <f32>count),
    slope = f32x4.splat(total(along) / <f32>count),
    factor = f32x4.splat(scale);
  for (let at: usize = 0; at < rowBytes; at += 16) {
    const explained = addProduct(mean, slope, v128.load(standard + at));
    v128.store(gradient + at, f32x4.mul(f32x4.sub(v128.load(gradient + at), explained), factor));
  }
}

/** Arithmetic on subnormal numbers is slow, and a decaying average would reach them. */
function flushed(values: v128): v128 {
  return v128.and(values, f32x4.gt(f32x4.abs(values), f32x4.splat(1e-30)));
}

/** A step of Adam. `rate` and `correction` hold the bias corrections of the first and second moments. */
export function adam(
  values: usize,
  gradient: usize,
  first: usize,
  second: usize,
  length: i32,
  rate: f32,
  correction: f32,
): void {
  for (let at: usize = 0; at < (<usize>length) << 2; at += 16) {
    const g = v128.load(gradient + at);
    const m = flushed(addProduct(f32x4.mul(f32x4.splat(0.9), v128.load(first + at)), f32x4.splat(0.1), g));
    const v = flushed(
      addProduct(f32x4.mul(f32x4.splat(0.999), v128.load(second + at)), f32x4.splat(0.001), f32x4.mul(g, g)),
    );
    v128.store(first + at, m);
    v128.store(second + at, v);
    const spread = addProduct(f32x4.splat(1e-8), f32x4.sqrt(v), f32x4.splat(correction));
    v128.store(values + at, f32x4.sub(v128.load(values + at), f32x4.div(f32x4.mul(f32x4.splat(rate), m), spread)));
  }
}
