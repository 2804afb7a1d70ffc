// The matrix product, after Goto and van de Geijn (2008): operands are packed into strips four wide, and a 4 × 4
// block of the result stays in registers. Strides count elements.

/** Packs `lines` rows or columns, each `depth` long, into strips. The last strip is filled up with zeros. */
export function pack(source: usize, lineStride: i32, depthStride: i32, lines: i32, depth: i32, packed: usize): void {
  const lineBytes = (<usize>lineStride) << 3,
    depthBytes = (<usize>depthStride) << 3;
  for (let first = 0; first < lines; first += 4) {
    let from = source + <usize>first * lineBytes;
    const width = lines - first;
    for (let k = 0; k < depth; k++, from += depthBytes, packed += 32) {
      store<f64>(packed, load<f64>(from));
      store<f64>(packed, width > 1 ? load<f64>(from + lineBytes) : 0, 8);
      store<f64>(packed, width > 2 ? load<f64>(from + 2 * lineBytes) : 0, 16);
      store<f64>(packed, width > 3 ? load<f64>(from + 3 * lineBytes) : 0, 24);
    }
  }
}

function addToRow(row: usize, left: v128, right: v128, width: i32): void {
  if (width >= 2) v128.store(row, f64x2.add(v128.load(row), left));
  else store<f64>(row, load<f64>(row) + f64x2.extract_lane(left, 0));
  if (width >= 4) v128.store(row, f64x2.add(v128.load(row, 16), right), 16);
  else if (width === 3) store<f64>(row, load<f64>(row, 16) + f64x2.extract_lane(right, 0), 16);
}

/** Adds the product of packed operands to a block of C. */
export function multiplyPacked(
  packedA: usize,
  packedB: usize,
  rows: i32,
  columns: i32,
  depth: i32,
  c: usize,
  cStride: i32,
): void {
  const rowBytes = (<usize>cStride) << 3,
    stripBytes = (<usize>depth) << 5;
  for (let j = 0; j < columns; j += 4, packedB += stripBytes) {
    let a = packedA;
    for (let i = 0; i < rows; i += 4) {
      let c00 = f64x2.splat(0),
        c01 = c00,
        c10 = c00,
        c11 = c00,
        c20 = c00,
        c21 = c00,
        c30 = c00,
        c31 = c00;
      const end = a + stripBytes;
      let b = packedB;
      do {
        const left = v128.load(b),
          right = v128.load(b, 16);
        let x = v128.load64_splat(a);
        c00 = f64x2.add(c00, f64x2.mul(x, left));
        c01 = f64x2.add(c01, f64x2.mul(x, right));
        x = v128.load64_splat(a, 8);
        c10 = f64x2.add(c10, f64x2.mul(x, left));
        c11 = f64x2.add(c11, f64x2.mul(x, right));
        x = v128.load64_splat(a, 16);
        c20 = f64x2.add(c20, f64x2.mul(x, left));
        c21 = f64x2.add(c21, f64x2.mul(x, right));
        x = v128.load64_splat(a, 24);
        c30 = f64x2.add(c30, f64x2.mul(x, left));
        c31 = f64x2.add(c31, f64x2.mul(x, right));
        a += 32;
        b += 32;
      } while (a < end);
      const block = c + <usize>i * rowBytes + ((<usize>j) << 3);
      addToRow(block, c00, c01, columns - j);
      if (rows - i > 1) addToRow(block + rowBytes, c10, c11, columns - j);
      if (rows - i > 2) addToRow(block + 2 * rowBytes, c20, c21, columns - j);
      if (rows - i > 3) addToRow(block + 3 * rowBytes, c30, c31, columns - j);
    }
  }
}
