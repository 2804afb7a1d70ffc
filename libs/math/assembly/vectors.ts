// Kernels over vectors. Arguments of type usize are addresses, and lengths count elements.

function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

export function dot(x: usize, y: usize, length: i32): f64 {
  let s0 = f64x2.splat(0),
    s1 = s0,
    s2 = s0,
    s3 = s0;
  const end = x + ((<usize>length) << 3);
  for (; x + 64 <= end; x += 64, y += 64) {
    s0 = f64x2.add(s0, f64x2.mul(v128.load(x), v128.load(y)));
    s1 = f64x2.add(s1, f64x2.mul(v128.load(x, 16), v128.load(y, 16)));
    s2 = f64x2.add(s2, f64x2.mul(v128.load(x, 32), v128.load(y, 32)));
    s3 = f64x2.add(s3, f64x2.mul(v128.load(x, 48), v128.load(y, 48)));
  }
  let sum = sumLanes(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
  for (; x < end; x += 8, y += 8) sum += load<f64>(x) * load<f64>(y);
  return sum;
}

/** y += scale · x */
export function axpy(scale: f64, x: usize, y: usize, length: i32): void {
  const factor = f64x2.splat(scale);
  const end = x + ((<usize>length) << 3);
  for (; x + 32 <= end; x += 32, y += 32) {
    v128.store(y, f64x2.add(v128.load(y), f64x2.mul(factor, v128.load(x))));
    v128.store(y, f64x2.add(v128.load(y, 16), f64x2.mul(factor, v128.load(x, 16))), 16);
  }
  for (; x < end; x += 8, y += 8) store<f64>(y, load<f64>(y) + scale * load<f64>(x));
}

/** y += a · u + b · v. Returns the new |y|². */
export function addTwoAndSquare(a: f64, u: usize, b: f64, v: usize, y: usize, length: i32): f64 {
  const first = f64x2.splat(a),
    second = f64x2.splat(b);
  const bytes = (<usize>length) << 3;
  let squares = f64x2.splat(0);
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) {
    const change = f64x2.add(f64x2.mul(first, v128.load(u + at)), f64x2.mul(second, v128.load(v + at)));
    const pair = f64x2.add(v128.load(y + at), change);
    v128.store(y + at, pair);
    squares = f64x2.add(squares, f64x2.mul(pair, pair));
  }
  if (at === bytes) return sumLanes(squares);
  const last = load<f64>(y + at) + (a * load<f64>(u + at) + b * load<f64>(v + at));
  store<f64>(y + at, last);
  return sumLanes(squares) + last * last;
}

function loadPair<T>(row: usize, index: usize): v128 {
  if (sizeof<T>() === 4) return f64x2.promote_low_f32x4(v128.load64_zero(row + (index << 2)));
  return v128.load(row + (index << 3));
}

function addFour<T>(
  r0: usize,
  r1: usize,
  r2: usize,
  r3: usize,
  w0: f64,
  w1: f64,
  w2: f64,
  w3: f64,
  y: usize,
  length: usize,
): void {
  const v0 = f64x2.splat(w0),
    v1 = f64x2.splat(w1),
    v2 = f64x2.splat(w2),
    v3 = f64x2.splat(w3);
  let i: usize = 0;
  for (; i + 2 <= length; i += 2) {
    const first = f64x2.add(f64x2.mul(v0, loadPair<T>(r0, i)), f64x2.mul(v1, loadPair<T>(r1, i)));
    const second = f64x2.add(f64x2.mul(v2, loadPair<T>(r2, i)), f64x2.mul(v3, loadPair<T>(r3, i)));
    v128.store(y + (i << 3), f64x2.add(v128.load(y + (i << 3)), f64x2.add(first, second)));
  }
  if (i < length) {
    const at = i * sizeof<T>();
    const first = w0 * <f64>load<T>(r0 + at) + w1 * <f64>load<T>(r1 + at);
    const second = w2 * <f64>load<T>(r2 + at) + w3 * <f64>load<T>(r3 + at);
    store<f64>(y + (i << 3), load<f64>(y + (i << 3)) + (first + second));
  }
}

/** y += Σ w·row over four rows of doubles. Taking four at a time quarters the traffic to y. */
export function addFourRows(
  r0: usize,
  r1: usize,
  r2: usize,
  r3: usize,
  w0: f64,
  w1: f64,
  w2: f64,
  w3: f64,
  y: usize,
  length: i32,
): void {
  addFour<f64>(r0, r1, r2, r3, w0, w1, w2, w3, y, length);
}

/** The same for rows in single precision. The sums are still doubles. */
export function addFourSingleRows(
  r0: usize,
  r1: usize,
  r2: usize,
  r3: usize,
  w0: f64,
  w1: f64,
  w2: f64,
  w3: f64,
  y: usize,
  length: i32,
): void {
  addFour<f32>(r0, r1, r2, r3, w0, w1, w2, w3, y, length);
}
