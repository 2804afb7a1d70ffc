import { type LocusmeshError, badInput, quote } from '@locusmesh/errors';
import { sum } from '@locusmesh/math';

/** A prior on one number, with an array entry for each component. A component of no width is an atom. */
export type Prior =
  | { type: 'normalmix'; pi: number[]; mean: number[]; sd: number[] }
  | { type: 'unimix'; pi: number[]; a: number[]; b: number[] }
  | { type: 'tnormalmix'; pi: number[]; mean: number[]; sd: number[]; a: number[]; b: number[] }
  | { type: 'laplacemix'; pi: number[]; mean: number[]; scale: number[] }
  | { type: 'gammamix'; pi: number[]; shape: number[]; scale: number[]; shift: number[] }
  | { type: 'horseshoe'; scale: number[] };

export type Mixture = Exclude<Prior, { type: 'horseshoe' }>;
export type NormalMixture = Extract<Prior, { type: 'normalmix' }>;

const ARRAYS: Record<Prior['type'], string[]> = {
  normalmix: ['pi', 'mean', 'sd'],
  unimix: ['pi', 'a', 'b'],
  tnormalmix: ['pi', 'mean', 'sd', 'a', 'b'],
  laplacemix: ['pi', 'mean', 'scale'],
  gammamix: ['pi', 'shape', 'scale', 'shift'],
  horseshoe: ['scale'],
};
/** Weights that were rounded for print still count as summing to 1. */
const WEIGHT_SLACK = 1e-3;

export const isFlat = (prior: Prior): boolean => prior.type === 'normalmix' && prior.sd.includes(Infinity);

export function normalMixture(means: number[], sds: number[]): NormalMixture {
  return { type: 'normalmix', pi: means.map(() => 1 / means.length), mean: means, sd: sds };
}

function numberOf(value: unknown): number {
  if (typeof value === 'number') return value;
  return value === 'Inf' ? Infinity : value === '-Inf' ? -Infinity : NaN;
}

function faultOf(type: string, key: string, value: number, count: number): string | undefined {
  const mayBeInfinite = type === 'tnormalmix' ? key === 'a' || key === 'b' : key === 'sd' && count === 1;
  if (Number.isNaN(value) || (!mayBeInfinite && !Number.isFinite(value))) return 'is not a finite number';
  if (value < 0 && ['pi', 'sd', 'scale'].includes(key)) return 'is negative';
  if (key === 'shape' && value !== 1) return 'is not 1, and only exponential components are covered';
  return type === 'horseshoe' && value === 0 ? 'is zero' : undefined;
}

/** Checks a prior that came from a user, and returns a copy whose weights sum to 1. `name` opens any error. */
export function checkedPrior(given: unknown, name: string): Prior {
  const refuse = (cause: string): LocusmeshError => badInput('BAD_PRIOR', `${name}: ${cause}.`);
  const fields = (given ?? {}) as Record<string, unknown>;
  const type = typeof fields.type === 'string' ? fields.type : '';
  if (!Object.hasOwn(ARRAYS, type)) {
    throw refuse(`the prior's type is ${quote(type)}, but must be one of ${Object.keys(ARRAYS).join(', ')}`);
  }
  const keys = ARRAYS[type as Prior['type']];
  const arrays = Object.fromEntries(keys.map((key) => [key, [fields[key] ?? []].flat().map(numberOf)]));
  const count = type === 'horseshoe' ? 1 : Math.max(1, arrays.pi.length);
  for (const [key, values] of Object.entries(arrays)) {
    if (values.length !== count) throw refuse(`the length of ${key} is ${values.length}, but must be ${count}`);
    for (const [k, value] of values.entries()) {
      const fault = faultOf(type, key, value, count);
      if (fault) throw refuse(`${key} of component ${k + 1} ${fault}`);
    }
  }
  const reversed = keys.includes('a') ? arrays.a.findIndex((a, k) => a > arrays.b[k]) : -1;
  if (reversed >= 0) throw refuse(`a is above b in component ${reversed + 1}`);
  if (type === 'horseshoe') return { type, scale: arrays.scale };
  const total = sum(arrays.pi);
  if (Math.abs(total - 1) > WEIGHT_SLACK) throw refuse(`the weights pi sum to ${total}, not to 1`);
  return { type, ...arrays, pi: arrays.pi.map((weight) => weight / total) } as Prior;
}
