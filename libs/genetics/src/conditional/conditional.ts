import { axpy, dot } from '@locusmesh/math';

/** Something that was tested against the trait: a variant, or a gene's predicted expression. */
export interface Predictor {
  /** Its values over the panel's people, centred and of unit length. */
  score: Float64Array;
  z: number;
}

/** A given variant that the earlier ones explain to an r² of 0.9 is left out, as in GCTA-COJO. */
const LEAST_NEW_VARIANCE = 0.1;
/** Below this, what is left of a predictor is the rounding of its z-score and the noise of the panel. */
const LEAST_LEFT_VARIANCE = 1e-3;

/** Σ weight × dosages, centred and of unit length; a missing dosage takes its variant's mean. Zeros if it does not vary. */
export function unitScoreOf(terms: { weight: number; dosages: Float64Array }[], people: number): Float64Array {
  const score = new Float64Array(people);
  for (const { weight, dosages } of terms) {
    const called = dosages.filter((dosage) => !Number.isNaN(dosage));
    const mean = called.reduce((total, dosage) => total + dosage, 0) / called.length;
    for (let i = 0; i < people; i++) score[i] += weight * (dosages[i] - mean || 0);
  }
  const length = Math.sqrt(dot(score, score)) || 1;
  return score.map((value) => value / length);
}

/** What is left of a predictor outside an orthonormal basis, scaled to unit length again, and its share of the variance. */
function residualOf({ score, z }: Predictor, basis: Predictor[]): Predictor & { variance: number } {
  const rest = score.slice();
  for (const direction of basis) {
    const r = dot(rest, direction.score);
    axpy(-r, direction.score, rest);
    z -= r * direction.z;
  }
  const variance = dot(rest, rest);
  return { score: rest.map((value) => value / Math.sqrt(variance)), z: z / Math.sqrt(variance), variance };
}

/**
 * The function that gives a predictor's z-score conditional on the given ones: (z − r'R⁻¹z₀) / √(1 − r'R⁻¹r), after Yang
 * et al. (2012). It is 0 for a predictor that they explain entirely.
 */
export function conditionOn(given: Predictor[]): (predictor: Predictor) => number {
  const basis: Predictor[] = [];
  for (const predictor of given) {
    const residual = residualOf(predictor, basis);
    if (residual.variance > LEAST_NEW_VARIANCE) basis.push(residual);
  }
  return (predictor) => {
    const { z, variance } = residualOf(predictor, basis);
    return variance > LEAST_LEFT_VARIANCE ? z : 0;
  };
}
