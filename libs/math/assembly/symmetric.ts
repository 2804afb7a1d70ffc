// Kernels over a square matrix in single or double precision. Sums are always doubles.
import { addProduct } from './shared/pairs';

function loadPair<T>(at: usize): v128 {
  if (sizeof<T>() === 4) return f64x2.promote_low_f32x4(v128.load64_zero(at));
  return v128.load(at);
}

function addLanes(at: usize, pair: v128): void {
  store<f64>(at, load<f64>(at) + f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1));
}

/** Adds to y what rows `top` to `top + 3` hold left of column `top`, both as rows and as their mirror image. */
function addStrip<T>(matrix: usize, order: usize, top: usize, x: usize, y: usize): void {
  const rowBytes = order * sizeof<T>();
  const own = x + (top << 3);
  const w0 = v128.load64_splat(own),
    w1 = v128.load64_splat(own, 8),
    w2 = v128.load64_splat(own, 16),
    w3 = v128.load64_splat(own, 24);
  let s0 = f64x2.splat(0),
    s1 = s0,
    s2 = s0,
    s3 = s0;
  for (let at = matrix + top * rowBytes; x < own; at += 2 * sizeof<T>(), x += 16, y += 16) {
    const pair = v128.load(x);
    let entries = loadPair<T>(at);
    let sum = addProduct(v128.load(y), w0, entries);
    s0 = addProduct(s0, pair, entries);
    entries = loadPair<T>(at + rowBytes);
    sum = addProduct(sum, w1, entries);
    s1 = addProduct(s1, pair, entries);
    entries = loadPair<T>(at + 2 * rowBytes);
    sum = addProduct(sum, w2, entries);
    s2 = addProduct(s2, pair, entries);
    entries = loadPair<T>(at + 3 * rowBytes);
    v128.store(y, addProduct(sum, w3, entries));
    s3 = addProduct(s3, pair, entries);
  }
  addLanes(y, s0);
  addLanes(y + 8, s1);
  addLanes(y + 16, s2);
  addLanes(y + 24, s3);
}

/** The same for the lower triangle of rows `top` to `end`, entry by entry from column `left`. */
function addCorner<T>(matrix: usize, order: usize, top: usize, end: usize, left: usize, x: usize, y: usize): void {
  for (let i = top; i < end; i++) {
    for (let j = left; j <= i; j++) {
      const entry = <f64>load<T>(matrix + (i * order + j) * sizeof<T>());
      store<f64>(y + (i << 3), load<f64>(y + (i << 3)) + entry * load<f64>(x + (j << 3)));
      if (j < i) store<f64>(y + (j << 3), load<f64>(y + (j << 3)) + entry * load<f64>(x + (i << 3)));
    }
  }
}

function addRows<T>(matrix: usize, order: usize, top: usize, end: usize, x: usize, y: usize): void {
  for (; top + 4 <= end; top += 4) {
    addStrip<T>(matrix, order, top, x, y);
    addCorner<T>(matrix, order, top, top + 4, top, x, y);
  }
  addCorner<T>(matrix, order, top, end, 0, x, y);
}

/** Adds to y what the lower triangle holds in these rows, both ways. `top` is a multiple of 4. */
export function addDoubleRows(matrix: usize, order: i32, top: i32, end: i32, x: usize, y: usize): void {
  addRows<f64>(matrix, order, top, end, x, y);
}

export function addSingleRows(matrix: usize, order: i32, top: i32, end: i32, x: usize, y: usize): void {
  addRows<f32>(matrix, order, top, end, x, y);
}

/** 1 if one square tile of even size is not exactly the transpose of another, or holds what is not finite. */
function differs<T>(tile: usize, mirror: usize, order: usize, size: usize): i32 {
  const rowBytes = order * sizeof<T>();
  const zero = f64x2.splat(0);
  let unequal = zero;
  for (let i: usize = 0; i < size; i += 2) {
    let along = tile + i * rowBytes,
      down = mirror + i * sizeof<T>();
    for (let j: usize = 0; j < size; j += 2, along += 2 * sizeof<T>(), down += 2 * rowBytes) {
      const a = loadPair<T>(down),
        b = loadPair<T>(down + rowBytes);
      const first = f64x2.sub(loadPair<T>(along), v128.shuffle<f64>(a, b, 0, 2));
      const second = f64x2.sub(loadPair<T>(along + rowBytes), v128.shuffle<f64>(a, b, 1, 3));
      unequal = v128.or(unequal, v128.or(f64x2.ne(first, zero), f64x2.ne(second, zero)));
    }
  }
  return <i32>v128.any_true(unequal);
}

export function doubleTilesDiffer(tile: usize, mirror: usize, order: i32, size: i32): i32 {
  return differs<f64>(tile, mirror, order, size);
}

export function singleTilesDiffer(tile: usize, mirror: usize, order: i32, size: i32): i32 {
  return differs<f32>(tile, mirror, order, size);
}
