// Kernels over the rows of a matrix in single or double precision. Sums are always doubles.

function loadPair<T>(at: usize): v128 {
  if (sizeof<T>() === 4) return f64x2.promote_low_f32x4(v128.load64_zero(at));
  return v128.load(at);
}

function finishDot<T>(sums: v128, row: usize, x: usize, length: usize): f64 {
  const sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
  if (!(length & 1)) return sum;
  return sum + <f64>load<T>(row + (length - 1) * sizeof<T>()) * load<f64>(x + ((length - 1) << 3));
}

/** Four rows share each load of x. Past the last row, that row stands in. */
function dotEach<T>(matrix: usize, rows: i32, length: usize, x: usize, out: usize): void {
  const rowBytes = length * sizeof<T>();
  const pairedBytes = (length & ~1) * sizeof<T>();
  for (let i = 0; i < rows; i += 4, out += 32) {
    const r0 = matrix + <usize>i * rowBytes;
    const r1 = i + 1 < rows ? r0 + rowBytes : r0;
    const r2 = i + 2 < rows ? r1 + rowBytes : r1;
    const r3 = i + 3 < rows ? r2 + rowBytes : r2;
    let s0 = f64x2.splat(0),
      s1 = s0,
      s2 = s0,
      s3 = s0;
    for (let at: usize = 0, from = x; at < pairedBytes; at += 2 * sizeof<T>(), from += 16) {
      const pair = v128.load(from);
      s0 = f64x2.add(s0, f64x2.mul(pair, loadPair<T>(r0 + at)));
      s1 = f64x2.add(s1, f64x2.mul(pair, loadPair<T>(r1 + at)));
      s2 = f64x2.add(s2, f64x2.mul(pair, loadPair<T>(r2 + at)));
      s3 = f64x2.add(s3, f64x2.mul(pair, loadPair<T>(r3 + at)));
    }
    store<f64>(out, finishDot<T>(s0, r0, x, length));
    if (i + 1 < rows) store<f64>(out, finishDot<T>(s1, r1, x, length), 8);
    if (i + 2 < rows) store<f64>(out, finishDot<T>(s2, r2, x, length), 16);
    if (i + 3 < rows) store<f64>(out, finishDot<T>(s3, r3, x, length), 24);
  }
}

export function dotDoubleRows(matrix: usize, rows: i32, length: i32, x: usize, out: usize): void {
  dotEach<f64>(matrix, rows, length, x, out);
}

export function dotSingleRows(matrix: usize, rows: i32, length: i32, x: usize, out: usize): void {
  dotEach<f32>(matrix, rows, length, x, out);
}
