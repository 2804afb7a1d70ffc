import { Code, LocusmeshError } from '@locusmesh/errors';
import { Eigenbasis } from './eigenbasis';
import { eigenKernels } from './generated/eigen';
import { vectorsKernels } from './generated/vectors';
import { kernelVector, withKernelScope } from './kernel-memory';
import { type Matrix, kernelMatrix } from './matrix';
import { type OpenBlas, openBlas } from './openblas';
import { largestSize, scaleInto } from './vectors';

export interface Eigendecomposition {
  /** In rising order. */
  values: Float64Array;
  /** Row i is the unit eigenvector of `values[i]`. Its sign is arbitrary. */
  vectors: Matrix;
}

const LEAST_BLAS_ORDER = 64;
const MOST_SWEEPS = 60;
const DSYEVD =
  'void dsyevd_(char *, char *, int *, double *, int *, double *, double *, int *, int *, int *, int *, size_t, size_t)';

const notConverged = (): LocusmeshError =>
  new LocusmeshError(Code.FailedPrecondition, 'NO_EIGENVALUES', {
    message: 'A matrix has no eigendecomposition, most likely because it holds missing or infinite values.',
  });

function byLapack(blas: OpenBlas, a: Matrix): Eigendecomposition {
  const order = a.rows;
  const [vectors, values] = [{ ...a, data: a.data.slice() }, new Float64Array(order)];
  const [work, integers] = [new Float64Array(1 + 40 * order + 2 * order * order), new Int32Array(3 + 5 * order)];
  const [size, failure] = [Int32Array.of(order), Int32Array.of(0)];
  const workspace = [work, Int32Array.of(work.length), integers, Int32Array.of(integers.length)];
  blas.routine(DSYEVD)('V', 'U', size, vectors.data, size, values, ...workspace, failure, 1, 1);
  if (failure[0] !== 0 || values.some(Number.isNaN)) throw notConverged();
  return { values, vectors };
}

/**
 * Householder's reduction of the lower triangle, from the last row up. Row i is left holding its reflection
 * I − u u', with |u|² = 2, or zeros where none was needed. `offDiagonal[i]` joins i and i + 1.
 */
export function tridiagonalise({ rows: order, data }: Matrix, diagonal: Float64Array, offDiagonal: Float64Array): void {
  const { dot, axpy } = vectorsKernels();
  const { multiplyLeading, subtractRankTwo } = eigenKernels();
  const p = kernelVector(order).byteOffset;
  const at = (row: number): number => data.byteOffset + 8 * row * order;
  for (let i = order - 1; i > 0; i--) {
    const u = data.subarray(i * order, i * order + i);
    diagonal[i] = data[i * order + i];
    const length = Math.sqrt(dot(at(i), at(i), i));
    if (length < 1e-150) {
      u.fill(0);
      continue;
    }
    offDiagonal[i - 1] = u[i - 1] > 0 ? -length : length;
    const scale = 1 / Math.sqrt(length * (length + Math.abs(u[i - 1])));
    u[i - 1] -= offDiagonal[i - 1];
    for (let j = 0; j < i; j++) u[j] *= scale;
    multiplyLeading(at(0), order, i, at(i), p);
    axpy(-dot(at(i), p, i) / 2, at(i), p, i);
    subtractRankTwo(at(0), order, i, at(i), p);
  }
  diagonal[0] = data[0];
}

/** QR steps with Wilkinson's shift (Golub and Van Loan, section 8.3), each rotation applied to the basis too. */
function diagonalise(d: Float64Array, e: Float64Array, basis: Eigenbasis): void {
  const negligible = Number.EPSILON * d.reduce((most, value, i) => Math.max(most, Math.abs(value) + Math.abs(e[i])), 0);
  if (Number.isNaN(negligible)) throw notConverged();
  for (let last = d.length - 1, sweeps = 0; last > 0; sweeps++) {
    if (Math.abs(e[last - 1]) <= negligible) {
      [last, sweeps] = [last - 1, 0];
      continue;
    }
    if (sweeps > MOST_SWEEPS) throw notConverged();
    let first = last - 1;
    while (first > 0 && Math.abs(e[first - 1]) > negligible) first--;
    const half = (d[last - 1] - d[last]) / 2;
    const root = Math.sqrt(half * half + e[last - 1] ** 2);
    let x = d[first] - d[last] + e[last - 1] ** 2 / (half + (half < 0 ? -root : root));
    let bulge = e[first];
    basis.startSweep(first, last);
    for (let k = first; k < last; k++) {
      const radius = Math.sqrt(x * x + bulge * bulge);
      const c = radius === 0 ? 1 : x / radius;
      const s = radius === 0 ? 0 : -bulge / radius;
      if (k > first) e[k - 1] = radius;
      const gap = d[k] - d[k + 1];
      const moved = s * (s * gap + 2 * c * e[k]);
      d[k] -= moved;
      d[k + 1] += moved;
      x = e[k] = c * s * gap + (c * c - s * s) * e[k];
      if (k + 1 < last) {
        bulge = -s * e[k + 1];
        e[k + 1] *= c;
      }
      basis.rotate(c, s);
    }
  }
}

/** A copy in kernel memory, scaled to about 1 so that no square overflows or vanishes, and that scale. */
function normalised({ rows, columns, data }: Matrix): [Matrix, scale: number] {
  const [copy, scale] = [kernelMatrix(rows, columns), largestSize(data) || 1];
  for (let i = 0; i < data.length; i++) copy.data[i] = data[i] / scale;
  return [copy, scale];
}

const ranksOf = (values: Float64Array): number[] => [...values.keys()].sort((i, j) => values[i] - values[j]);

function byKernels(a: Matrix): Eigendecomposition {
  const order = a.rows;
  const [work, scale] = normalised(a);
  const [diagonal, offDiagonal] = [new Float64Array(order), new Float64Array(order)];
  tridiagonalise(work, diagonal, offDiagonal);
  const basis = new Eigenbasis(work);
  diagonalise(diagonal, offDiagonal, basis);
  const ranks = ranksOf(diagonal);
  scaleInto(scale, diagonal.sort(), diagonal);
  return { values: diagonal, vectors: basis.rows(ranks) };
}

/** The eigenvalues and eigenvectors of a symmetric matrix, of which the lower triangle is read. */
export function symmetricEigen(a: Matrix): Eigendecomposition {
  const blas = a.rows >= LEAST_BLAS_ORDER && openBlas();
  return blas ? byLapack(blas, a) : withKernelScope(() => byKernels(a));
}
