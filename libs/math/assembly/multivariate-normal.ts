// Densities of multivariate normals of a few dozen dimensions, which are too small for BLAS to pay.
import { expPair, logPair } from './shared/elementary';
import { addProduct } from './shared/pairs';

function addSquare(sum: v128, x: v128): v128 {
  return addProduct(sum, x, x);
}

/** Takes half the sum of each column's squares off `out`. The columns are a multiple of eight. */
export function subtractHalfSquares(y: usize, rows: i32, columns: i32, out: usize): void {
  const rowBytes = (<usize>columns) << 3;
  const half = f64x2.splat(-0.5);
  for (const last = y + rowBytes; y < last; y += 64, out += 64) {
    let s0 = f64x2.splat(0),
      s1 = s0,
      s2 = s0,
      s3 = s0;
    for (let at = y, end = y + <usize>rows * rowBytes; at < end; at += rowBytes) {
      s0 = addSquare(s0, v128.load(at));
      s1 = addSquare(s1, v128.load(at, 16));
      s2 = addSquare(s2, v128.load(at, 32));
      s3 = addSquare(s3, v128.load(at, 48));
    }
    v128.store(out, addProduct(v128.load(out), half, s0));
    v128.store(out, addProduct(v128.load(out, 16), half, s1), 16);
    v128.store(out, addProduct(v128.load(out, 32), half, s2), 32);
    v128.store(out, addProduct(v128.load(out, 48), half, s3), 48);
  }
}

/**
 * Turns the log densities of `components` rows, `stride` apart, into responsibilities, for an even `count` of columns.
 * `out` gets each column's log-likelihood, and `totals` is as long. Going along the rows lets the exponentials overlap.
 */
export function weighColumns(
  at: usize,
  stride: i32,
  components: i32,
  logWeights: usize,
  count: i32,
  totals: usize,
  out: usize,
): void {
  const rowBytes = (<usize>stride) << 3,
    bytes = (<usize>count) << 3;
  const end = at + <usize>components * rowBytes;
  for (let i: usize = 0; i < bytes; i += 16) {
    v128.store(out + i, f64x2.splat(-Infinity));
    v128.store(totals + i, f64x2.splat(0));
  }
  for (let row = at; row < end; row += rowBytes, logWeights += 8) {
    for (let i: usize = 0; i < bytes; i += 16) {
      const value = f64x2.add(v128.load(row + i), v128.load64_splat(logWeights));
      v128.store(row + i, value);
      v128.store(out + i, f64x2.pmax(v128.load(out + i), value));
    }
  }
  for (let row = at; row < end; row += rowBytes) {
    for (let i: usize = 0; i < bytes; i += 16) {
      const value = expPair(f64x2.sub(v128.load(row + i), v128.load(out + i)));
      v128.store(row + i, value);
      v128.store(totals + i, f64x2.add(v128.load(totals + i), value));
    }
  }
  for (let i: usize = 0; i < bytes; i += 16) {
    const total = v128.load(totals + i);
    v128.store(out + i, f64x2.add(v128.load(out + i), logPair(total)));
    v128.store(totals + i, f64x2.div(f64x2.splat(1), total));
  }
  for (let row = at; row < end; row += rowBytes) {
    for (let i: usize = 0; i < bytes; i += 16)
      v128.store(row + i, f64x2.mul(v128.load(row + i), v128.load(totals + i)));
  }
}

/**
 * Copies the rows whose weight exceeds `least`, each times the root of its weight. Returns how many there were.
 * `chosen` has room for an integer for each row: listing them first takes no branch, and these are unpredictable.
 */
export function gatherRows(
  x: usize,
  rows: i32,
  columns: i32,
  weights: usize,
  least: f64,
  chosen: usize,
  out: usize,
): i32 {
  const rowBytes = (<usize>columns) << 3;
  let end = chosen;
  for (let i: usize = 0; i < <usize>rows; i++) {
    store<usize>(end, i);
    end += (<usize>(load<f64>(weights + (i << 3)) > least)) << 2;
  }
  for (let next = chosen; next < end; next += 4, out += rowBytes) {
    const row = x + load<usize>(next) * rowBytes;
    const root = f64x2.splat(sqrt(load<f64>(weights + (load<usize>(next) << 3))));
    let at: usize = 0;
    for (; at + 32 <= rowBytes; at += 32) {
      v128.store(out + at, f64x2.mul(root, v128.load(row + at)));
      v128.store(out + at, f64x2.mul(root, v128.load(row + at, 16)), 16);
    }
    for (; at < rowBytes; at += 8) store<f64>(out + at, f64x2.extract_lane(root, 0) * load<f64>(row + at));
  }
  return <i32>((end - chosen) >> 2);
}

// The rest works on two problems at once, one in each lane. `work` has rows of `order` pairs: the lower triangle of
// the covariance, then x, then any further rows. A coordinate where x is NaN is left out.

function entry(vector: usize, index: i32): f64 {
  return load<f64>(vector + ((<usize>index) << 3));
}

/** Puts scale · U + S V S and x into the lane that `lane` points at. Returns how many coordinates are observed. */
export function loadLane(lane: usize, order: i32, x: usize, s: usize, v: usize, u: usize, scale: f64): i32 {
  const rowBytes = (<usize>order) << 4;
  for (let i = 0; i < order; i++, v += rowBytes >> 1, u += rowBytes >> 1) {
    const error = entry(s, i);
    let to = lane + <usize>i * rowBytes;
    for (let j = 0; j <= i; j++, to += 16) store<f64>(to, scale * entry(u, j) + error * entry(s, j) * entry(v, j));
  }
  let observed = order;
  for (let i = 0; i < order; i++) {
    const column = lane + ((<usize>i) << 4);
    const value = entry(x, i);
    store<f64>(column + <usize>order * rowBytes, value);
    if (!isNaN(value)) continue;
    observed--;
    for (let j = 0; j < i; j++) store<f64>(lane + <usize>i * rowBytes + ((<usize>j) << 4), 0);
    for (let j = i; j <= order; j++) store<f64>(column + <usize>j * rowBytes, j === i ? 1 : 0);
  }
  return observed;
}

/** Puts further rows into a lane, from `to` on. */
export function loadRows(to: usize, order: i32, x: usize, rows: usize, count: i32): void {
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < order; j++, to += 16, rows += 8) store<f64>(to, isNaN(entry(x, j)) ? 0 : load<f64>(rows));
  }
}

function dotPairs(a: usize, b: usize, bytes: usize): v128 {
  let even = f64x2.splat(0),
    odd = even;
  let at: usize = 0;
  for (; at + 32 <= bytes; at += 32) {
    even = addProduct(even, v128.load(a + at), v128.load(b + at));
    odd = addProduct(odd, v128.load(a + at, 16), v128.load(b + at, 16));
  }
  if (at < bytes) even = addProduct(even, v128.load(a + at), v128.load(b + at));
  return f64x2.add(even, odd);
}

function finish(at: usize, sum: v128, reciprocal: v128): void {
  v128.store(at, f64x2.mul(f64x2.sub(v128.load(at), sum), reciprocal));
}

/**
 * Cholesky's factorisation by columns, which also turns each of the `count` rows below the covariance into z = L⁻¹ row.
 * Three more rows must be there to read. `out` gets the log determinant, then for each z its products with the first
 * and with itself.
 */
export function factorPair(work: usize, order: i32, count: i32, out: usize): void {
  const rowBytes = (<usize>order) << 4;
  const first = work + <usize>order * rowBytes;
  const end = first + <usize>count * rowBytes;
  let logDeterminant = f64x2.splat(0);
  for (let row = work, done: usize = 0; done < rowBytes; row += rowBytes, done += 16) {
    const pivot = f64x2.sub(v128.load(row + done), dotPairs(row, row, done));
    logDeterminant = f64x2.add(logDeterminant, logPair(pivot));
    const reciprocal = f64x2.div(f64x2.splat(1), f64x2.sqrt(pivot));
    for (let r0 = row + rowBytes; r0 < end; r0 += rowBytes << 2) {
      const r1 = r0 + rowBytes,
        r2 = r1 + rowBytes,
        r3 = r2 + rowBytes;
      let s0 = f64x2.splat(0),
        s1 = s0,
        s2 = s0,
        s3 = s0;
      for (let at: usize = 0; at < done; at += 16) {
        const factor = v128.load(row + at);
        s0 = addProduct(s0, factor, v128.load(r0 + at));
        s1 = addProduct(s1, factor, v128.load(r1 + at));
        s2 = addProduct(s2, factor, v128.load(r2 + at));
        s3 = addProduct(s3, factor, v128.load(r3 + at));
      }
      finish(r0 + done, s0, reciprocal);
      if (r1 < end) finish(r1 + done, s1, reciprocal);
      if (r2 < end) finish(r2 + done, s2, reciprocal);
      if (r3 < end) finish(r3 + done, s3, reciprocal);
    }
  }
  v128.store(out, logDeterminant);
  for (let row = first; row < end; row += rowBytes, out += 32) {
    v128.store(out, dotPairs(row, first, rowBytes), 16);
    v128.store(out, dotPairs(row, row, rowBytes), 32);
  }
}

/** The products of `count` rows of pairs with each other, as a whole matrix of pairs. */
export function gramPair(rows: usize, order: i32, count: i32, out: usize): void {
  const rowBytes = (<usize>order) << 4;
  for (let i = 0; i < count; i++) {
    for (let j = 0; j <= i; j++) {
      const product = dotPairs(rows + <usize>i * rowBytes, rows + <usize>j * rowBytes, rowBytes);
      v128.store(out + ((<usize>(i * count + j)) << 4), product);
      v128.store(out + ((<usize>(j * count + i)) << 4), product);
    }
  }
}
