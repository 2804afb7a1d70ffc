import { absoluteZOfNegLog10P, negLog10TwoSidedP, twoSidedP } from '@locusmesh/math';

/** One variant's result in one study, for its effect allele. NaN is missing. */
export interface Association {
  /** −∞ for an odds ratio that is not positive. */
  beta: number;
  se: number;
  z: number;
  /** Unless `negLog10P` is there to replace it, which it must be for a p too small for a double. */
  p: number;
  negLog10P: number;
  eaf: number;
  n: number;
}

export type StatisticsFault = 'missing_value' | 'invalid_effect' | 'invalid_se' | 'invalid_p' | 'invalid_frequency';

export function emptyAssociation(): Association {
  return { beta: NaN, se: NaN, z: NaN, p: NaN, negLog10P: NaN, eaf: NaN, n: NaN };
}

/** −log10 of the study's own p-value. NaN if it has none, or if it says 0. */
export function statedNegLog10P({ p, negLog10P }: Association): number {
  const stated = Number.isNaN(negLog10P) ? -Math.log10(p) : negLog10P;
  return stated >= 0 && stated < Infinity ? stated : NaN;
}

/** Fills in z, and se where that is missing. Returns the first reason why the row cannot be used. */
export function completeEffect(association: Association): StatisticsFault | undefined {
  const { beta, se, p, negLog10P, eaf } = association;
  if (!Number.isNaN(beta) && !Number.isNaN(se)) association.z = beta / se;
  else {
    if (Number.isNaN(association.z)) {
      association.z = Math.sign(beta) * absoluteZOfNegLog10P(statedNegLog10P(association));
    }
    if (Number.isNaN(association.z)) return 'missing_value';
    // A z of 0 says nothing of the standard error, and nor does an effect that was rounded to 0.
    if (Number.isNaN(se) && association.z !== 0 && beta !== 0) association.se = beta / association.z;
    if (!Number.isFinite(association.z)) return 'invalid_effect';
  }
  if (Math.abs(beta) === Infinity) return 'invalid_effect';
  if (association.se <= 0 || association.se === Infinity || !Number.isFinite(association.z)) return 'invalid_se';
  if (Number.isNaN(negLog10P) ? p < 0 || p > 1 : negLog10P < 0) return 'invalid_p';
  return eaf < 0 || eaf > 1 ? 'invalid_frequency' : undefined;
}

/** The study's p may come from another test than z's, so it gives way to z's only where it is missing or 0. */
export function completeP(association: Association): void {
  const stated = statedNegLog10P(association);
  if (Number.isNaN(stated)) association.p = twoSidedP(association.z);
  else if (!Number.isNaN(association.negLog10P)) association.p = 10 ** -stated;
  association.negLog10P = Number.isNaN(stated) ? negLog10TwoSidedP(association.z) : stated;
}

/** Restates the result for the other allele. */
export function swapAlleles(association: Association): void {
  association.beta = -association.beta;
  association.z = -association.z;
  association.eaf = 1 - association.eaf;
}
