// The steps of a symmetric eigendecomposition. Eigenvectors are held in panels: eight columns of every row, so that a
// panel stays in cache while many reflections and rotations pass over it.
import { addProduct, sumLanes } from './shared/pairs';

/** p = A u, for the leading `size` rows of a symmetric A, from its lower triangle. */
export function multiplyLeading(a: usize, order: i32, size: i32, u: usize, p: usize): void {
  for (let end: usize = 0; end < (<usize>size) << 3; end += 8, a += (<usize>order) << 3) {
    const own = v128.load64_splat(u + end);
    let even = f64x2.splat(0),
      odd = even;
    let at: usize = 0;
    for (; at + 32 <= end; at += 32) {
      const left = v128.load(a + at),
        right = v128.load(a + at, 16);
      even = addProduct(even, left, v128.load(u + at));
      odd = addProduct(odd, right, v128.load(u + at, 16));
      v128.store(p + at, addProduct(v128.load(p + at), left, own));
      v128.store(p + at, addProduct(v128.load(p + at, 16), right, own), 16);
    }
    let sum = sumLanes(f64x2.add(even, odd)) + load<f64>(a + end) * load<f64>(u + end);
    for (; at < end; at += 8) {
      sum += load<f64>(a + at) * load<f64>(u + at);
      store<f64>(p + at, load<f64>(p + at) + load<f64>(a + at) * load<f64>(u + end));
    }
    store<f64>(p + end, sum);
  }
}

/** A −= u p' + p u', over the lower triangle of the leading `size` rows. */
export function subtractRankTwo(a: usize, order: i32, size: i32, u: usize, p: usize): void {
  for (let last: usize = 0; last < (<usize>size) << 3; last += 8, a += (<usize>order) << 3) {
    const ownU = v128.load64_splat(u + last),
      ownP = v128.load64_splat(p + last);
    let at: usize = 0;
    for (; at < last; at += 16) {
      const change = addProduct(f64x2.mul(ownU, v128.load(p + at)), ownP, v128.load(u + at));
      v128.store(a + at, f64x2.sub(v128.load(a + at), change));
    }
    if (at === last) store<f64>(a + at, load<f64>(a + at) - 2 * load<f64>(u + at) * load<f64>(p + at));
  }
}

/** Adds weight · change to a pair, and returns it. */
function updatePair(at: usize, weight: v128, change: v128): v128 {
  const pair = addProduct(v128.load(at), weight, change);
  v128.store(at, pair);
  return pair;
}

/**
 * Multiplies a panel of the identity, whose first column is `left`, by I − u u' for the u that each row of A holds left
 * of its diagonal, from the last row up. The pass that applies one reflection also takes the products for the next.
 */
export function reflectPanel(panel: usize, left: i32, a: usize, order: i32): void {
  const rowBytes = (<usize>order) << 3;
  let u = a + <usize>(order - 1) * rowBytes;
  let s0 = f64x2.splat(0),
    s1 = s0,
    s2 = s0,
    s3 = s0;
  for (let j = left; j < min(left + 8, order - 1); j++) {
    const weight = v128.load64_splat(u + ((<usize>j) << 3)),
      row = panel + ((<usize>j) << 6);
    s0 = addProduct(s0, weight, v128.load(row));
    s1 = addProduct(s1, weight, v128.load(row, 16));
    s2 = addProduct(s2, weight, v128.load(row, 32));
    s3 = addProduct(s3, weight, v128.load(row, 48));
  }
  for (let i = order - 1; i > 0; i--, u -= rowBytes) {
    const c0 = f64x2.neg(s0),
      c1 = f64x2.neg(s1),
      c2 = f64x2.neg(s2),
      c3 = f64x2.neg(s3);
    s0 = s1 = s2 = s3 = f64x2.splat(0);
    let row = panel,
      at = u;
    for (const last = u + ((<usize>(i - 1)) << 3); at < last; row += 64, at += 8) {
      const weight = v128.load64_splat(at),
        next = v128.load64_splat(at - rowBytes);
      s0 = addProduct(s0, next, updatePair(row, weight, c0));
      s1 = addProduct(s1, next, updatePair(row + 16, weight, c1));
      s2 = addProduct(s2, next, updatePair(row + 32, weight, c2));
      s3 = addProduct(s3, next, updatePair(row + 48, weight, c3));
    }
    const weight = v128.load64_splat(at);
    updatePair(row, weight, c0);
    updatePair(row + 16, weight, c1);
    updatePair(row + 32, weight, c2);
    updatePair(row + 48, weight, c3);
  }
}

/** Stores c·x − s·y for the y one row below, and returns s·x + c·y. */
function rotatePair(at: usize, x: v128, c: v128, s: v128, minusS: v128): v128 {
  const y = v128.load(at, 64);
  v128.store(at, addProduct(f64x2.mul(minusS, y), c, x));
  return addProduct(f64x2.mul(c, y), s, x);
}

/**
 * Applies sweeps of rotations, each of a row with the next. A sweep is its first row and its length, then a cosine and
 * a sine for each rotation.
 */
export function rotatePanel(panel: usize, sweeps: usize, end: usize): void {
  while (sweeps < end) {
    let row = panel + ((<usize>load<f64>(sweeps)) << 6);
    const last = sweeps + ((<usize>load<f64>(sweeps, 8)) << 4);
    let x0 = v128.load(row),
      x1 = v128.load(row, 16),
      x2 = v128.load(row, 32),
      x3 = v128.load(row, 48);
    for (sweeps += 16; sweeps <= last; sweeps += 16, row += 64) {
      const c = v128.load64_splat(sweeps),
        s = v128.load64_splat(sweeps, 8),
        minusS = f64x2.neg(s);
      x0 = rotatePair(row, x0, c, s, minusS);
      x1 = rotatePair(row + 16, x1, c, s, minusS);
      x2 = rotatePair(row + 32, x2, c, s, minusS);
      x3 = rotatePair(row + 48, x3, c, s, minusS);
    }
    v128.store(row, x0);
    v128.store(row, x1, 16);
    v128.store(row, x2, 32);
    v128.store(row, x3, 48);
  }
}
