import { badInput, plural } from '@locusmesh/errors';
import { type FloatArray, type Matrix, type MatrixLike, rowOf, toMatrix } from '@locusmesh/math';
import { isAboveEigenvalue, leastEigenvalue } from '@locusmesh/math/spectrum';
import { symmetricInKernelMemory } from './symmetric';

const PROBED_VARIANTS = 200;
const DIAGONAL_SLACK = 0.05;

function strongestPartner(row: FloatArray, self: number): number {
  let partner = self === 0 ? 1 : 0;
  for (let j = 0; j < row.length; j++) if (j !== self && row[j] > row[partner]) partner = j;
  return partner;
}

/**
 * Whether the signs were taken off the correlations. Having no negative entry does not prove it, since a tight block or
 * a model of decay has none. But there r(i, k) never lies far under r(i, j) r(j, k), whereas sampling noise often takes
 * it to zero, and would as often have taken it below.
 */
function lacksSigns(ld: Matrix<FloatArray>): boolean {
  if (ld.rows < 3 || ld.data.some((r) => r < 0)) return false;
  let [tested, dips] = [0, 0];
  for (let i = 0; i < ld.rows; i += Math.ceil(ld.rows / PROBED_VARIANTS)) {
    const row = rowOf(ld, i);
    const partner = strongestPartner(row, i);
    const partnerRow = rowOf(ld, partner);
    for (let k = 0; k < row.length; k++) {
      const chained = row[partner] * partnerRow[k];
      if (chained < 1e-4 || row[k] === 0) continue;
      tested++;
      if (row[k] < 0.1 * chained) dips++;
    }
  }
  return dips >= 10 && dips >= 0.003 * tested;
}

/** A user's LD matrix for this many z-scores, checked and symmetric. */
export function checkedLd(given: MatrixLike, variants: number, warnings: string[]): Matrix<FloatArray> {
  const matrix = toMatrix(given, 'The LD matrix');
  if (matrix.rows !== variants || matrix.columns !== variants || !variants) {
    const message = `The LD matrix is ${matrix.rows} × ${matrix.columns}, but there are ${variants} z-scores.`;
    throw badInput('SIZES_DIFFER', message);
  }
  const ld = symmetricInKernelMemory(matrix, 'The LD matrix', warnings);
  if (lacksSigns(ld)) {
    const message =
      'The LD matrix seems to hold r² or |r|: many entries scatter near zero, yet none is negative. Give the signed correlations r, as `locusmesh ld matrix` or `plink --r square` writes them.';
    throw badInput('SQUARED_LD', message);
  }
  const diagonal = Array.from({ length: variants }, (_, j) => ld.data[j * variants + j]);
  const odd = diagonal.filter((value) => value !== 0 && Math.abs(value - 1) > DIAGONAL_SLACK).length;
  if (odd) {
    const count = plural(odd, 'entry', 'entries');
    warnings.push(`The LD matrix has ${count} other than 1 on its diagonal; check that it holds correlations.`);
  }
  return ld;
}

export function requireSemidefinite(matrix: Matrix<FloatArray>, name: string, tolerance: number): void {
  if (isAboveEigenvalue(matrix, -tolerance)) return;
  const least = leastEigenvalue(matrix);
  if (least >= -tolerance) return;
  const message = `${name} is not positive semidefinite: it has an eigenvalue of ${least.toPrecision(3)}. Compute it from one set of people and at full precision, or raise --r-tol.`;
  throw badInput('NOT_SEMIDEFINITE', message, { eigenvalue: least });
}
