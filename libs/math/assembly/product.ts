// The matrix product, after Goto and van de Geijn (2008): operands are packed into strips four wide, and a 4 × 4
// block of the result stays in registers. Strides count elements.
import { addProduct } from './shared/pairs';

/** The last strip, filled up with zeros. */
function packRest(from: usize, lineBytes: usize, depthBytes: usize, lines: i32, depth: i32, to: usize): void {
  for (let k = 0; k < depth; k++, from += depthBytes, to += 32) {
    store<f64>(to, load<f64>(from));
    store<f64>(to, lines > 1 ? load<f64>(from + lineBytes) : 0, 8);
    store<f64>(to, lines > 2 ? load<f64>(from + 2 * lineBytes) : 0, 16);
    store<f64>(to, 0, 24);
  }
}

function packRows(source: usize, rowBytes: usize, strips: i32, depth: i32, to: usize): void {
  for (let strip = 0; strip < strips; strip++, source += rowBytes << 2) {
    const end = source + ((<usize>depth) << 3);
    for (let from = source; from < end; from += 8, to += 32) {
      v128.store(to, v128.load64_lane(from + rowBytes, v128.load64_zero(from), 1));
      v128.store(to, v128.load64_lane(from + 3 * rowBytes, v128.load64_zero(from + 2 * rowBytes), 1), 16);
    }
  }
}

/** Reads along the source's rows, eight at a time, so that both sides use whole cache lines. */
function packColumns(source: usize, rowBytes: usize, strips: i32, depth: i32, packed: usize): void {
  for (let top = 0; top < depth; top += 8) {
    const bytes = (<usize>min(8, depth - top)) << 5;
    for (let strip = 0; strip < strips; strip++) {
      let from = source + <usize>top * rowBytes + ((<usize>strip) << 5);
      let to = packed + ((<usize>(strip * depth + top)) << 5);
      for (const end = to + bytes; to < end; to += 32, from += rowBytes) {
        v128.store(to, v128.load(from));
        v128.store(to, v128.load(from, 16), 16);
      }
    }
  }
}

/** Packs `lines` rows or columns, each `depth` long, into strips. One of the two strides is 1. */
export function pack(source: usize, lineStride: i32, depthStride: i32, lines: i32, depth: i32, packed: usize): void {
  const lineBytes = (<usize>lineStride) << 3,
    depthBytes = (<usize>depthStride) << 3;
  const strips = lines >> 2;
  if (lineStride === 1) packColumns(source, depthBytes, strips, depth, packed);
  else packRows(source, lineBytes, strips, depth, packed);
  if ((lines & 3) === 0) return;
  const rest = packed + ((<usize>(strips * depth)) << 5);
  packRest(source + ((<usize>strips) << 2) * lineBytes, lineBytes, depthBytes, lines & 3, depth, rest);
}

function putPair(at: usize, pair: v128, kept: v128): void {
  v128.store(at, f64x2.add(v128.and(v128.load(at), kept), pair));
}

function putOne(at: usize, pair: v128, kept: v128): void {
  v128.store64_lane(at, f64x2.add(v128.and(v128.load64_zero(at), kept), pair), 0);
}

function putRow(row: usize, left: v128, right: v128, width: i32, kept: v128): void {
  if (width >= 2) putPair(row, left, kept);
  else putOne(row, left, kept);
  if (width >= 4) putPair(row + 16, right, kept);
  else if (width === 3) putOne(row + 16, right, kept);
}

/**
 * Up to four rows of C: one strip of A times the strips of B, which are `packedDepth` long, as far as `depth`. It is
 * added to what C holds if `isAdded` is 1.
 */
export function multiplyStrip(
  strip: usize,
  packedB: usize,
  packedDepth: i32,
  rows: i32,
  columns: i32,
  depth: i32,
  c: usize,
  cStride: i32,
  isAdded: i32,
): void {
  const rowBytes = (<usize>cStride) << 3;
  const end = strip + ((<usize>depth) << 5);
  for (; columns > 0; columns -= 4, c += 32, packedB += (<usize>packedDepth) << 5) {
    let c00 = f64x2.splat(0),
      c01 = c00,
      c10 = c00,
      c11 = c00,
      c20 = c00,
      c21 = c00,
      c30 = c00,
      c31 = c00;
    let a = strip,
      b = packedB;
    // Not unrolled: V8 would then load everything first, run out of registers, and lose half the speed.
    do {
      const left = v128.load(b),
        right = v128.load(b, 16);
      let x = v128.load64_splat(a);
      c00 = addProduct(c00, x, left);
      c01 = addProduct(c01, x, right);
      x = v128.load64_splat(a, 8);
      c10 = addProduct(c10, x, left);
      c11 = addProduct(c11, x, right);
      x = v128.load64_splat(a, 16);
      c20 = addProduct(c20, x, left);
      c21 = addProduct(c21, x, right);
      x = v128.load64_splat(a, 24);
      c30 = addProduct(c30, x, left);
      c31 = addProduct(c31, x, right);
      a += 32;
      b += 32;
    } while (a < end);
    const kept = i32x4.splat(-isAdded);
    putRow(c, c00, c01, columns, kept);
    if (rows > 1) putRow(c + rowBytes, c10, c11, columns, kept);
    if (rows > 2) putRow(c + 2 * rowBytes, c20, c21, columns, kept);
    if (rows > 3) putRow(c + 3 * rowBytes, c30, c31, columns, kept);
  }
}
