import { Code, LocusmeshError } from '@locusmesh/errors';
import type { Random } from '@locusmesh/math';
import { type Matrix, ash, mash } from '@locusmesh/shrinkage';
import { Scorer } from './tallies';

interface SignPosterior {
  lfsr: ArrayLike<number>;
  lfdr: ArrayLike<number>;
  negativeProb: ArrayLike<number>;
}

const LEVEL = 0.05;
const NULL_SHARE = 0.7;
const ASH_EFFECTS = 2000;
const MASH_EFFECTS = 500;
const CONDITIONS = 5;
/** Equally likely, against standard errors of about 1. */
const EFFECT_SDS = [1, 2, 4];

const drawScale = (random: Random): number =>
  random.uniform() < NULL_SHARE ? 0 : EFFECT_SDS[random.integer(EFFECT_SDS.length)];

function observe(effects: Float64Array, random: Random): { estimates: Float64Array; errors: Float64Array } {
  const errors = effects.map(() => 0.5 + random.uniform());
  return { estimates: effects.map((effect, i) => effect + errors[i] * random.normal()), errors };
}

/** A sign is false if the effect has the other one, or is zero. */
function scoreSigns(method: string, effects: Float64Array, { lfsr, lfdr, negativeProb }: SignPosterior): Scorer[] {
  const scorer = new Scorer(method);
  for (const [i, effect] of effects.entries()) {
    const sign = negativeProb[i] > (1 - lfdr[i]) / 2 ? -1 : 1;
    const isFalse = sign * effect <= 0;
    if (lfsr[i] < LEVEL) scorer.count('false_sign_rate', isFalse, LEVEL);
    if (effect !== 0) scorer.count('power', lfsr[i] < LEVEL && !isFalse);
    scorer.countProbability('lfsr', lfsr[i], isFalse);
  }
  return [scorer];
}

export function calibrateAsh(random: Random): Scorer[] {
  const effects = new Float64Array(ASH_EFFECTS).map(() => drawScale(random) * random.normal());
  const { estimates, errors } = observe(effects, random);
  return scoreSigns('ash', effects, ash({ betahat: estimates, sebetahat: errors }));
}

/** Equal in all conditions, in one alone, independent, or correlated by a half. All are among mash's canonical patterns. */
function drawAcrossConditions(random: Random): number[] {
  const [scale, pattern, only, shared] = [
    drawScale(random),
    random.integer(4),
    random.integer(CONDITIONS),
    random.normal(),
  ];
  return Array.from(random.normals(CONDITIONS), (own, condition) => {
    const byPattern = [shared, condition === only ? own : 0, own, (shared + own) * Math.SQRT1_2];
    return scale * byPattern[pattern];
  });
}

export function calibrateMash(random: Random): Scorer[] {
  const effects = Float64Array.from(Array.from({ length: MASH_EFFECTS }, () => drawAcrossConditions(random)).flat());
  const { estimates, errors } = observe(effects, random);
  const table = (data: Float64Array): Matrix => ({ rows: MASH_EFFECTS, columns: CONDITIONS, data });
  const { posterior } = mash({ bhat: table(estimates), shat: table(errors) }).effects;
  if (!posterior) throw new LocusmeshError(Code.Internal, 'INTERNAL', { message: 'mash gave no posterior.' });
  const { lfsr, lfdr, negativeProb } = posterior;
  return scoreSigns('mash', effects, { lfsr: lfsr.data, lfdr: lfdr.data, negativeProb: negativeProb.data });
}
