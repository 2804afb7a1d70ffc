import { badInput, plural } from '@locusmesh/errors';

export const NO_SAMPLE_SIZE = 'No sample size was given, so effects are taken to be small; give --n if you know it.';

/** A copy in which what was missing is 0. `noun` is what one value is called. */
export function withMissingAsZero(values: ArrayLike<number>, noun: string, warnings: string[]): Float64Array {
  const copy = Float64Array.from(values);
  const infinite = copy.findIndex((value) => Math.abs(value) === Infinity);
  if (infinite >= 0) throw badInput('INFINITE_VALUE', `The ${noun} of variant ${infinite + 1} is infinite.`);
  const missing = copy.filter(Number.isNaN).length;
  if (missing) warnings.push(`${plural(missing, `missing ${noun} was`, `missing ${noun}s were`)} set to 0.`);
  return copy.map((value) => value || 0);
}

/** A z-score is a t statistic, whose residual variance leaves out the variant's own effect. This factor puts it back. */
export function adjustmentsOf(scores: Float64Array, n: number | undefined): Float64Array {
  if (n !== undefined && !(n > 2 && n < Infinity)) {
    throw badInput('BAD_OPTION', `The sample size is ${n}, but must be finite and above 2.`);
  }
  return scores.map((score) => (n === undefined ? 1 : Math.sqrt((n - 1) / (score * score + n - 2))));
}
