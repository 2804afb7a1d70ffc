// A new factor starts as the best rank-one fit to the observed residuals.
import {
  type Matrix,
  type Random,
  dot,
  kernelMatrix,
  multiply,
  multiplyVector,
  withKernelScope,
} from '@locusmesh/math';
import { type BySide, COLUMNS, type Factor, ROWS, type Side, certain } from './factor';
import type { Residuals } from './residuals';

export type InitFn = 'udv_si' | 'udv_si_svd' | 'udv_svd' | 'udv_random';

const RANDOM_ROUNDS = 3;
const MOST_ROUNDS = 200;
/** Rounds end when they turn the vector by a squared angle below this. */
const LEAST_TURN = 1e-10;
/** Up to this order, forming the Gram matrix costs less than a few rounds on the residuals themselves. */
const LARGEST_GRAM = 200;

function normalised(vector: Float64Array): Float64Array {
  const length = Math.sqrt(dot(vector, vector)) || 1;
  return vector.map((value) => value / length);
}

/** Applies a step to a vector of length 1 until it no longer turns. */
function settle(start: Float64Array, step: (v: Float64Array) => Float64Array, rounds = MOST_ROUNDS): Float64Array {
  let v = normalised(start);
  for (let round = 0, turn = 1; round < rounds && turn > LEAST_TURN; round++) {
    const next = normalised(step(v));
    turn = 1 - dot(v, next) ** 2;
    v = next;
  }
  return v;
}

function leadingOfGram(matrix: Matrix, start: Float64Array): Float64Array {
  return withKernelScope(() => {
    const gram = multiply(matrix, matrix, { transposeB: true, into: kernelMatrix(matrix.rows, matrix.rows) });
    const step = (v: Float64Array): Float64Array => {
      const product = new Float64Array(v.length);
      multiplyVector(gram, v, product);
      return product;
    };
    return settle(start, step, 5 * MOST_ROUNDS);
  });
}

/** The leading singular vector on the columns' side, with zeros for what is missing. */
function leadingVector(residuals: Residuals, random: Random): Float64Array {
  const { short, sizes } = residuals.observed;
  if (sizes[short] > LARGEST_GRAM) {
    return settle(random.normals(sizes[COLUMNS]), (v) =>
      residuals.times(COLUMNS, normalised(residuals.times(ROWS, v))),
    );
  }
  const leading = leadingOfGram(residuals.matrix, random.normals(sizes[short]));
  return short === COLUMNS ? leading : normalised(residuals.times(COLUMNS, leading));
}

/** The least-squares values of one side given the other, kept to a sign if that is not 0. */
function regress(residuals: Residuals, side: Side, other: Float64Array, sign = 0): Float64Array {
  const weights = residuals.observed.weighSquares(side, other);
  return residuals
    .times(side, other)
    .map((product, i) => (weights[i] > 0 && sign * product >= 0 ? product / weights[i] : 0));
}

/** The share of a vector's squared length that has this sign, less that which has the other. */
const agreement = (v: Float64Array, sign: number): number => sign * dot(normalised(v), normalised(v).map(Math.abs));

/** `signs` are the only ones that each side's prior allows, or 0. */
export function startingFactor(residuals: Residuals, initFn: InitFn, signs: BySide<number>, random: Random): Factor {
  const { sizes, weights } = residuals.observed;
  const alternate = (v: Float64Array, allowed: BySide<number> = [0, 0]): Float64Array =>
    regress(residuals, COLUMNS, regress(residuals, ROWS, v, allowed[ROWS]), allowed[COLUMNS]);
  let f =
    initFn === 'udv_random'
      ? settle(random.normals(sizes[COLUMNS]), alternate, RANDOM_ROUNDS)
      : leadingVector(residuals, random);
  if (weights && initFn !== 'udv_random') f = settle(f, alternate);
  if (signs.some((sign) => sign !== 0)) {
    const isReversed = agreement(regress(residuals, ROWS, f), signs[ROWS]) + agreement(f, signs[COLUMNS]) < 0;
    f = settle(isReversed ? f.map((value) => -value) : f, (v) => alternate(v, signs));
  } else if (agreement(f, 1) < 0) f = f.map((value) => -value);
  return [certain(regress(residuals, ROWS, f, signs[ROWS])), certain(f)];
}
