import { elementwiseKernels } from './generated/elementwise';
import { vectorsKernels } from './generated/vectors';
import { clearKernelArray, inKernelMemory, isInKernelMemory, withKernelScope } from './kernel-memory';
import type { FloatArray, Matrix } from './matrix';

// Each function takes any array, and is quickest on kernel arrays, which it need not copy.

/** Runs a kernel that writes to `target`, through a copy if it must. Kernel arrays that `work` makes are freed. */
export function writingTo<Result>(target: Float64Array, work: (reachable: Float64Array) => Result): Result {
  return withKernelScope(() => {
    const reachable = inKernelMemory(target);
    const result = work(reachable);
    if (reachable !== target) target.set(reachable);
    return result;
  });
}

const addressOf = (array: FloatArray): number => inKernelMemory(array).byteOffset;

export function dot(x: Float64Array, y: Float64Array): number {
  if (isInKernelMemory(x) && isInKernelMemory(y)) return vectorsKernels().dot(x.byteOffset, y.byteOffset, x.length);
  return withKernelScope(() => {
    const first = addressOf(x);
    return vectorsKernels().dot(first, x === y ? first : addressOf(y), x.length);
  });
}

/** y += scale · x */
export function axpy(scale: number, x: Float64Array, y: Float64Array): void {
  if (isInKernelMemory(x) && isInKernelMemory(y)) vectorsKernels().axpy(scale, x.byteOffset, y.byteOffset, x.length);
  else for (let i = 0; i < x.length; i++) y[i] += scale * x[i];
}

// Short loops have functions of their own. A loop inside a long function has V8 optimise all of it, again and again.

/** out = scale · x, which may be x itself. */
export function scaleInto(scale: number, x: Float64Array, out: Float64Array): void {
  for (let i = 0; i < x.length; i++) out[i] = scale * x[i];
}

/** out = x · y, entry by entry, which may be either of them. */
export function multiplyEntries(x: Float64Array, y: Float64Array, out: Float64Array): void {
  for (let i = 0; i < x.length; i++) out[i] = x[i] * y[i];
}

export function countNonZero(x: Float64Array): number {
  let count = 0;
  for (let i = 0; i < x.length; i++) if (x[i] !== 0) count++;
  return count;
}

export function sum(x: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += x[i];
  return total;
}

/** The largest entry that is not NaN, or −∞. */
export function maximum(x: ArrayLike<number>): number {
  let largest = -Infinity;
  for (let i = 0; i < x.length; i++) if (x[i] > largest) largest = x[i];
  return largest;
}

/** The largest absolute value that is not NaN, or 0. */
export function largestSize(x: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) if (Math.abs(x[i]) > largest) largest = Math.abs(x[i]);
  return largest;
}

/** Hoare's selection: moves the value of this rank to its place, with none larger before it. */
function select(values: Float64Array, rank: number): number {
  let low = 0;
  let high = values.length - 1;
  while (low < high) {
    const pivot = values[rank];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const moved = values[i];
      values[i++] = values[j];
      values[j--] = moved;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}

/** NaN for no values. */
export function median(x: ArrayLike<number>): number {
  const values = new Float64Array(x);
  const middle = values.length >> 1;
  if (!values.length) return NaN;
  const upper = select(values, middle);
  return values.length & 1 ? upper : (maximum(values.subarray(0, middle)) + upper) / 2;
}

/** out = exp(x − shift), which may be x itself. Returns the sum. Results below 3e-308 are 0. */
export function expInto(x: Float64Array, out: Float64Array, shift = 0): number {
  return writingTo(out, (y) => elementwiseKernels().expShifted(addressOf(x), shift, y.byteOffset, x.length));
}

/** out = log x, which may be x itself. */
export function logInto(x: Float64Array, out: Float64Array): void {
  writingTo(out, (y) => elementwiseKernels().log(addressOf(x), y.byteOffset, x.length));
}

/** Turns log weights into probabilities, in `out`, and returns the logarithm of the weights' sum. */
export function softmaxInto(logWeights: Float64Array, out: Float64Array): number {
  const largest = maximum(logWeights);
  const total = expInto(logWeights, out, largest);
  scaleInto(1 / total, out, out);
  return largest + Math.log(total);
}

/** out = A x */
export function multiplyVector(matrix: Matrix, x: Float64Array, out: Float64Array): void {
  withKernelScope(() => {
    const [a, vector, { columns }] = [addressOf(matrix.data), addressOf(x), matrix];
    const kernels = vectorsKernels();
    for (let i = 0; i < matrix.rows; i++) out[i] = kernels.dot(a + 8 * i * columns, vector, columns);
  });
}

/**
 * Adds L'R to a matrix, for L and R of two rows, and returns the new sum of each row's squares. It takes one pass where
 * a product and the sums would take three. R and the matrix are in kernel memory.
 */
export function addRankTwo({ rows, columns, data }: Matrix, left: Matrix, right: Matrix): Float64Array {
  const { addTwoAndSquare } = vectorsKernels();
  const [u, v] = [right.data.byteOffset, right.data.byteOffset + 8 * columns];
  const squares = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    squares[i] = addTwoAndSquare(left.data[i], u, left.data[rows + i], v, data.byteOffset + 8 * i * columns, columns);
  }
  return squares;
}

/** out = A'w, in double precision whatever the matrix holds. Rows of zero weight are never read. */
export function combineRows(matrix: Matrix<FloatArray>, weights: Float64Array, out: Float64Array): void {
  const { rows, columns, data } = matrix;
  const rowBytes = columns * data.BYTES_PER_ELEMENT;
  writingTo(out, (reachable) => {
    const y = reachable.byteOffset;
    clearKernelArray(reachable);
    const base = addressOf(data);
    const add = data.BYTES_PER_ELEMENT === 4 ? vectorsKernels().addFourSingleRows : vectorsKernels().addFourRows;
    const at = [0, 0, 0, 0];
    const w = new Float64Array(4);
    let held = 0;
    for (let i = 0; i < rows; i++) {
      if (weights[i] === 0) continue;
      at[held] = base + i * rowBytes;
      w[held] = weights[i];
      held = (held + 1) & 3;
      if (held === 0) add(at[0], at[1], at[2], at[3], w[0], w[1], w[2], w[3], y, columns);
    }
    if (held === 0) return;
    at.fill(at[0], held);
    w.fill(0, held);
    add(at[0], at[1], at[2], at[3], w[0], w[1], w[2], w[3], y, columns);
  });
}
