import { badInput, quote } from '@locusmesh/errors';
import { type Matrix, type MatrixLike, Random, identity, multiply, rowOf, sum, symmetricEigen } from '@locusmesh/math';
import { fromEigen, matrixOf, outer, scaled } from '@locusmesh/math/small-matrices';
import { type NamedMatrix, checkedCovariance, requireDistinctNames } from './checks';

export const COMPONENT_TYPES = ['scaled', 'rank1', 'unconstrained'] as const;

export interface UdComponent {
  name: string;
  type: (typeof COMPONENT_TYPES)[number];
  weight: number;
  /** s if scaled, the penalty's σ² if unconstrained, and NaN if of rank 1. */
  scale: number;
  /** U, scale included. */
  matrix: Matrix;
  /** U₀ of a scaled component. Without it, U / s. */
  shape?: Matrix;
}

export interface UdStart {
  /** Shapes of which only a multiple is learnt. Default: `indep` and `equal`. */
  uScaled?: readonly NamedMatrix<MatrixLike>[];
  uRank1?: readonly NamedMatrix<MatrixLike>[];
  uUnconstrained?: readonly NamedMatrix<MatrixLike>[];
  /** How many random matrices of rank 1, without `uRank1`. Default: 0. */
  nRank1?: number;
  /** How many random unconstrained matrices, without `uUnconstrained`. Default: 4. */
  nUnconstrained?: number;
  /** An earlier fit's components, instead of all of these. */
  start?: readonly UdComponent[];
}

/** Eigenvalues nearer to zero than this count as zero. */
export const EIGENVALUE_FLOOR = 1e-8;
const DEFAULT_UNCONSTRAINED = 4;
const LEAST_WISHART_DEGREES = 4;
const EQUAL_RIDGE = 1e-4;

/** The matrix itself, or with its eigenvalues raised if one is clearly negative. */
export function repaired(matrix: Matrix, what: string, warnings: string[]): Matrix {
  const { values, vectors } = symmetricEigen(matrix);
  if (values[0] > -EIGENVALUE_FLOOR) return matrix;
  warnings.push(`${what} is not positive semi-definite, so its eigenvalues were raised to ${EIGENVALUE_FLOOR}.`);
  return fromEigen({ vectors, values: values.map((value) => Math.max(value, EIGENVALUE_FLOOR)) });
}

/** The u of the nearest u u'. */
export function leadingFactor(matrix: Matrix): Float64Array {
  const { values, vectors } = symmetricEigen(matrix);
  const last = values.length - 1;
  return rowOf(vectors, last).map((value) => value * Math.sqrt(Math.max(0, values[last])));
}

function randomMatrices(prefix: string, count: number, order: number, degrees: number, seed: number): NamedMatrix[] {
  return Array.from({ length: count }, (_, k) => {
    const draws = { rows: degrees, columns: order, data: new Random(seed, prefix, k).normals(degrees * order) };
    return { name: `${prefix}${k + 1}`, matrix: multiply(draws, draws, { transposeA: true }) };
  });
}

function defaultShapes(order: number): NamedMatrix[] {
  return [
    { name: 'indep', matrix: identity(order) },
    { name: 'equal', matrix: matrixOf(order, order, (i, j) => (i === j ? 1 + EQUAL_RIDGE : 1)) },
  ];
}

export function componentCount({ start, uScaled, uRank1, nRank1, uUnconstrained, nUnconstrained }: UdStart): number {
  const unconstrained = uUnconstrained?.length ?? nUnconstrained ?? DEFAULT_UNCONSTRAINED;
  return start?.length ?? (uScaled ?? defaultShapes(0)).length + (uRank1?.length ?? nRank1 ?? 0) + unconstrained;
}

function fresh(input: UdStart, order: number, seed: number, warnings: string[]): UdComponent[] {
  const { uRank1, nRank1, uUnconstrained, nUnconstrained } = input;
  const both =
    uRank1 && nRank1 !== undefined ? 'rank1' : uUnconstrained && nUnconstrained !== undefined && 'unconstrained';
  if (both) throw badInput('CONFLICTING_OPTIONS', `Give --U-${both} or --n-${both}, not both.`);
  const degrees = Math.max(LEAST_WISHART_DEGREES, order);
  const lists = {
    scaled: input.uScaled ?? defaultShapes(order),
    rank1: uRank1 ?? randomMatrices('rank1_', nRank1 ?? 0, order, 1, seed),
    unconstrained:
      uUnconstrained ?? randomMatrices('unconstrained', nUnconstrained ?? DEFAULT_UNCONSTRAINED, order, degrees, seed),
  };
  return COMPONENT_TYPES.flatMap((type) =>
    lists[type].map(({ name, matrix: given }): UdComponent => {
      const what = `The matrix ${quote(name)}`;
      const checked = checkedCovariance(given, order, what);
      if (type === 'rank1') return { name, type, weight: 1, scale: NaN, matrix: outer(leadingFactor(checked)) };
      const matrix = repaired(checked, what, warnings);
      return { name, type, weight: 1, scale: 1, matrix, shape: type === 'scaled' ? matrix : undefined };
    }),
  );
}

function resumed(component: UdComponent, order: number, warnings: string[]): UdComponent {
  const { name, type, weight, scale } = component;
  const what = `The matrix ${quote(name)}`;
  const isScaleValid = type === 'rank1' || (scale < Infinity && (scale > 0 || (scale === 0 && type === 'scaled')));
  if (!(weight >= 0 && weight < Infinity && isScaleValid)) {
    throw badInput('BAD_FIT', `${what} of the saved fit has the weight ${weight} and the scale ${scale}.`);
  }
  const matrix = repaired(checkedCovariance(component.matrix, order, what), what, warnings);
  if (type !== 'scaled') return { name, type, weight, scale, matrix };
  const shape = checkedCovariance(component.shape ?? scaled(matrix, 1 / (scale || 1)), order, what);
  return { name, type, weight, scale, matrix, shape };
}

export function startingComponents(input: UdStart, order: number, seed: number, warnings: string[]): UdComponent[] {
  const { start, uScaled, uRank1, uUnconstrained, nRank1, nUnconstrained } = input;
  if (start && (uScaled ?? uRank1 ?? uUnconstrained ?? nRank1 ?? nUnconstrained) !== undefined) {
    throw badInput('CONFLICTING_OPTIONS', '--fit gives all the matrices, so it goes with no --U-… or --n-… flag.');
  }
  const components = start?.map((saved) => resumed(saved, order, warnings)) ?? fresh(input, order, seed, warnings);
  const total = sum(components.map(({ weight }) => weight));
  if (!(total > 0)) throw badInput('NO_COMPONENTS', 'There is no component to fit; give at least one matrix.');
  requireDistinctNames(components.map(({ name }) => name));
  return components.map((component) => ({ ...component, weight: component.weight / total }));
}
