import { cholesky, solveCholesky } from '../cholesky';
import { symmetricEigen } from '../eigen';
import { inKernelMemory, kernelVector, withKernelScope } from '../kernel-memory';
import { type FloatArray, type Matrix, zeros } from '../matrix';
import { Random } from '../random';
import { axpy, dot, maximum } from '../vectors';

const LANCZOS_STEPS = 60;
/** Each failed factorisation multiplies the shift by this. Failures are cheap, as they mostly come early. */
const SHIFT_GROWTH = 30;

function shiftedFactor({ rows: order, data }: Matrix<FloatArray>, shift: number): Matrix | undefined {
  const shifted = { rows: order, columns: order, data: new Float64Array(data) };
  for (let i = 0; i < order; i++) shifted.data[i * order + i] += shift;
  return cholesky(shifted);
}

/** Whether every eigenvalue of a symmetric matrix is above the bound, to rounding. */
export function isAboveEigenvalue(a: Matrix<FloatArray>, bound: number): boolean {
  return shiftedFactor(a, -bound) !== undefined;
}

/** The largest eigenvalue of A⁻¹, by Lanczos's method with full reorthogonalisation. */
function largestOfInverse(factor: Matrix): number {
  const reachable = { ...factor, data: inKernelMemory(factor.data) };
  const steps = Math.min(factor.rows, LANCZOS_STEPS);
  const projected = zeros(steps, steps);
  const basis: Float64Array[] = [];
  let next = inKernelMemory(new Random(1, 'lanczos').normals(factor.rows));
  for (let k = 0; k < steps; k++) {
    const length = Math.sqrt(dot(next, next));
    if (length <= 1e-10 * projected.data[0]) break;
    if (k > 0) projected.data[k * steps + k - 1] = length;
    basis.push(kernelVector(factor.rows));
    axpy(1 / length, next, basis[k]);
    next = inKernelMemory(basis[k].slice());
    solveCholesky(reachable, next);
    projected.data[k * steps + k] = dot(next, basis[k]);
    for (const vector of [...basis, ...basis]) axpy(-dot(next, vector), vector, next);
  }
  return maximum(symmetricEigen(projected).values);
}

/** The least eigenvalue λ of a finite symmetric matrix or, if that is not negative, a close upper bound on it. */
export function leastEigenvalue(a: Matrix<FloatArray>): number {
  const scale = maximum(Float64Array.from({ length: a.rows }, (_, i) => Math.abs(a.data[i * a.rows + i]))) || 1;
  // Eigenvalues of LD crowd near zero, and only the inverse spreads them out.
  for (let shift = 1e-10 * scale; shift < Infinity; shift *= SHIFT_GROWTH) {
    const factor = shiftedFactor(a, shift);
    if (factor) return 1 / withKernelScope(() => largestOfInverse(factor)) - shift;
  }
  return NaN;
}
