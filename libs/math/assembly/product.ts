// The matrix product, after Goto and van de Geijn (2008): A is packed into strips of three rows and B into strips of six
// columns, and a 3 × 6 block of the result stays in registers. Its nine sums hide the latency of a fused multiply-add,
// and with the six operands they are all that V8 has registers for. Strides count elements.
import { addProduct } from './shared/pairs';

function copyThree(from: usize, lineBytes: usize, to: usize): void {
  store<f64>(to, load<f64>(from));
  store<f64>(to, load<f64>(from + lineBytes), 8);
  store<f64>(to, load<f64>(from + 2 * lineBytes), 16);
}

/** Packs `lines` rows or columns, each `depth` long, into strips `width` wide. The last is filled up with zeros. */
export function pack(
  source: usize,
  lineStride: i32,
  depthStride: i32,
  lines: i32,
  depth: i32,
  width: i32,
  packed: usize,
): void {
  const lineBytes = (<usize>lineStride) << 3,
    depthBytes = (<usize>depthStride) << 3,
    stepBytes = (<usize>width) << 3;
  // Columns are read a few rows at a time, so that the source is still read along its rows.
  const run = lineStride === 1 ? 8 : depth;
  for (let top = 0; top < depth; top += run) {
    for (let first = 0; first < lines; first += width) {
      let from = source + <usize>first * lineBytes + <usize>top * depthBytes;
      let to = packed + ((<usize>(first * depth + top * width)) << 3);
      const end = to + <usize>min(run, depth - top) * stepBytes;
      for (; first + width <= lines && to < end; from += depthBytes, to += stepBytes) {
        copyThree(from, lineBytes, to);
        if (width === 6) copyThree(from + 3 * lineBytes, lineBytes, to + 24);
      }
      for (; to < end; from += depthBytes) {
        for (let j = 0; j < width; j++, to += 8) {
          store<f64>(to, first + j < lines ? load<f64>(from + <usize>j * lineBytes) : 0);
        }
      }
    }
  }
}

/** Puts as many of the pair as `room` allows. */
function putPair(at: usize, pair: v128, room: i32, kept: v128): void {
  if (room > 1) v128.store(at, f64x2.add(v128.and(v128.load(at), kept), pair));
  else if (room === 1) v128.store64_lane(at, f64x2.add(v128.and(v128.load64_zero(at), kept), pair), 0);
}

function putRow(row: usize, left: v128, middle: v128, right: v128, room: i32, kept: v128): void {
  putPair(row, left, room, kept);
  putPair(row + 16, middle, room - 2, kept);
  putPair(row + 32, right, room - 4, kept);
}

/**
 * Up to three rows of C: one strip of A times the strips of B, which are `packedDepth` long, as far as `depth`. It is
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
  const end = strip + 24 * <usize>depth;
  for (; columns > 0; columns -= 6, c += 48, packedB += 48 * <usize>packedDepth) {
    let c00 = f64x2.splat(0),
      c01 = c00,
      c02 = c00,
      c10 = c00,
      c11 = c00,
      c12 = c00,
      c20 = c00,
      c21 = c00,
      c22 = c00;
    let a = strip,
      b = packedB;
    // Not unrolled: V8 would then load everything first, run out of registers, and lose half the speed.
    do {
      const left = v128.load(b),
        middle = v128.load(b, 16),
        right = v128.load(b, 32);
      let x = v128.load64_splat(a);
      c00 = addProduct(c00, x, left);
      c01 = addProduct(c01, x, middle);
      c02 = addProduct(c02, x, right);
      x = v128.load64_splat(a, 8);
      c10 = addProduct(c10, x, left);
      c11 = addProduct(c11, x, middle);
      c12 = addProduct(c12, x, right);
      x = v128.load64_splat(a, 16);
      c20 = addProduct(c20, x, left);
      c21 = addProduct(c21, x, middle);
      c22 = addProduct(c22, x, right);
      a += 24;
      b += 48;
    } while (a < end);
    const kept = i32x4.splat(-isAdded);
    putRow(c, c00, c01, c02, columns, kept);
    if (rows > 1) putRow(c + rowBytes, c10, c11, c12, columns, kept);
    if (rows > 2) putRow(c + 2 * rowBytes, c20, c21, c22, columns, kept);
  }
}
