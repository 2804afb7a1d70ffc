import { badInput, quote } from '@locusmesh/errors';
import { type Matrix, type MatrixLike, identity, maximum, sum, symmetricEigen } from '@locusmesh/math';
import { diagonalOf, matrixOf } from '@locusmesh/math/small-matrices';
import { type NamedMatrix, checkedCovariance, requireDistinctNames } from '../ud/checks';
import { rank1Factor } from './rank1';
import { requireRoomForMatrices } from './room';

/** θ ~ π₀ δ₀ + Σ πₖₗ N(0, ωₗ² Uₖ) */
export interface MashPrior {
  matrices: NamedMatrix[];
  /** The scales ω, as standard deviations. */
  grid: number[];
  usepointmass: boolean;
  /** The point mass if there is one, then every matrix for ω₁, every matrix for ω₂, … */
  pi: Float64Array;
}

export type PriorShape = Omit<MashPrior, 'pi'>;

export const NULL_COMPONENT = 'null';
const SIMPLE_CORRELATIONS = [0.25, 0.5, 0.75];
const MOST_GRID_POINTS = 1000;
/** An eigenvalue may be negative by this share of the largest, as rounding leaves it. */
const NEGATIVE_SHARE = 1e-8;
/** Weights that were rounded in a file sum to 1 within this. */
const WEIGHT_TOLERANCE = 1e-3;

export const componentCount = ({ matrices, grid, usepointmass }: PriorShape): number =>
  Number(usepointmass) + matrices.length * grid.length;

export function canonicalMatrices(methods: readonly string[], conditions: readonly string[]): NamedMatrix[] {
  const order = conditions.length;
  const correlated = (r: number): Matrix => matrixOf(order, order, (i, j) => (i === j ? 1 : r));
  return [...new Set(methods)].flatMap((method): NamedMatrix[] => {
    switch (method) {
      case 'identity':
        return [{ name: method, matrix: identity(order) }];
      case 'singletons':
        requireRoomForMatrices(order, order);
        return conditions.map((name, r) => ({ name, matrix: matrixOf(order, order, (i, j) => +(i === r && j === r)) }));
      case 'equal_effects':
        return [{ name: method, matrix: correlated(1) }];
      case 'simple_het':
        return SIMPLE_CORRELATIONS.map((r, i) => ({ name: `simple_het_${i + 1}`, matrix: correlated(r) }));
      case 'none':
        return [];
      default:
        throw badInput('BAD_OPTION', `There are no canonical matrices called ${quote(method)}.`);
    }
  });
}

export function checkedMatrices(given: readonly NamedMatrix<MatrixLike>[], order: number): NamedMatrix[] {
  return given.map(({ name, matrix: unchecked }) => {
    const what = `The matrix ${quote(name)}`;
    const matrix = checkedCovariance(unchecked, order, what);
    if (rank1Factor(matrix)) return { name, matrix };
    const { values } = symmetricEigen(matrix);
    if (values[0] >= -NEGATIVE_SHARE * values[order - 1]) return { name, matrix };
    const cause = `it has the eigenvalue ${values[0].toPrecision(3)}`;
    throw badInput('NOT_POSITIVE_DEFINITE', `${what} is not positive semi-definite: ${cause}.`);
  });
}

export function normalised({ name, matrix }: NamedMatrix): NamedMatrix {
  const largest = maximum(diagonalOf(matrix));
  return { name, matrix: largest > 0 ? { ...matrix, data: matrix.data.map((value) => value / largest) } : matrix };
}

/** From a tenth of the least standard error to twice the greatest effect. */
export function automaticGrid(x: Matrix, errors: Matrix, gridmult: number): number[] {
  let [leastError, greatestExcess] = [Infinity, 0];
  for (let at = 0; at < x.data.length; at++) {
    if (Number.isNaN(x.data[at])) continue;
    leastError = Math.min(leastError, errors.data[at]);
    greatestExcess = Math.max(greatestExcess, x.data[at] * x.data[at] - errors.data[at] * errors.data[at]);
  }
  if (leastError === Infinity) throw badInput('MISSING_VALUE', 'Every entry of Bhat is missing.');
  const low = leastError / 10;
  const high = greatestExcess > 0 ? 2 * Math.sqrt(greatestExcess) : 8 * low;
  // Rounding must not add a point where the ratio is a whole power.
  const steps = Math.max(0, Math.ceil(Math.log(high / low) / Math.log(gridmult) - 1e-9));
  if (!(gridmult > 1 && steps < MOST_GRID_POINTS)) {
    throw badInput(
      'BAD_OPTION',
      `The grid would have over ${MOST_GRID_POINTS} points; raise --gridmult, or give --grid.`,
    );
  }
  return Array.from({ length: steps + 1 }, (_, l) => high * gridmult ** (l - steps));
}

export function requireUsable({ matrices, grid }: PriorShape): void {
  if (!matrices.length)
    throw badInput('NO_COMPONENTS', 'There is no matrix; give --cov-methods, --Ulist, --ud, --npc or --flash.');
  requireDistinctNames([NULL_COMPONENT, ...matrices.map(({ name }) => name)]);
  if (!grid.length || !grid.every((scale) => scale > 0 && scale < Infinity)) {
    throw badInput('BAD_OPTION', 'The grid must hold positive, finite scales.');
  }
}

export function checkedPrior(given: MashPrior, order: number): MashPrior {
  const shape = { ...given, matrices: checkedMatrices(given.matrices, order) };
  requireUsable(shape);
  const total = sum(given.pi);
  if (
    given.pi.length !== componentCount(shape) ||
    given.pi.some((weight) => weight < 0) ||
    !(Math.abs(total - 1) < WEIGHT_TOLERANCE)
  ) {
    throw badInput(
      'BAD_FIT',
      `The prior of --g needs ${componentCount(shape)} weights that are not negative and sum to 1.`,
    );
  }
  return { ...shape, pi: Float64Array.from(given.pi, (weight) => weight / total) };
}
