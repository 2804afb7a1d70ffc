import { dot, multiplyEntries, sum } from '@locusmesh/math';
import type { Prior } from '../normal-means/prior';

/** The data's rows, which have the loadings, or its columns, which have the factors. */
export type Side = 0 | 1;
export const [ROWS, COLUMNS] = [0, 1] as const;
export const otherSide = (side: Side): Side => (side === ROWS ? COLUMNS : ROWS);
export type BySide<T> = [rows: T, columns: T];

/** The posterior of one side of a factor. */
export interface FlashSide {
  mean: Float64Array;
  secondMoment: Float64Array;
  /** Minus the Kullback–Leibler divergence from the prior. */
  kl: number;
  /** Unset until the side has been fitted. */
  g?: Prior;
}

/** Never changed once made, so that states can share factors, and a factor can be known by its identity. */
export type Factor = Readonly<BySide<FlashSide>>;

export function entrywise(u: Float64Array, v: Float64Array): Float64Array {
  const product = new Float64Array(u.length);
  multiplyEntries(u, v, product);
  return product;
}

/** A side without variance. */
export const certain = (mean: Float64Array): FlashSide => ({ mean, secondMoment: entrywise(mean, mean), kl: 0 });

export const zeroFactor = ([n, p]: BySide<number>): Factor => [
  certain(new Float64Array(n)),
  certain(new Float64Array(p)),
];

function isAllZero(vector: Float64Array): boolean {
  for (let i = 0; i < vector.length; i++) if (vector[i] !== 0) return false;
  return true;
}

export const isZero = (factor: Factor): boolean => factor.some(({ mean }) => isAllZero(mean));

/** A function of a vector that is worked out once for each, as a factor's vectors never change. */
function remembered(measure: (vector: Float64Array) => number): (vector: Float64Array) => number {
  const known = new WeakMap<Float64Array, number>();
  return (vector) => {
    const value = known.get(vector) ?? measure(vector);
    known.set(vector, value);
    return value;
  };
}

export const totalOf = remembered(sum);
export const lengthOf = remembered((vector) => Math.sqrt(dot(vector, vector)));

/** ‖E l‖ ‖E f‖ */
export const sizeOf = ([l, f]: Factor): number => lengthOf(l.mean) * lengthOf(f.mean);
