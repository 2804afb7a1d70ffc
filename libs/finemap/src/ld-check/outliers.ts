import { quote } from '@locusmesh/errors';
import { type Matrix, cholesky, minimiseScalar, solveCholesky } from '@locusmesh/math';
import { blendedNormalTerms, inverseDiagonal } from '@locusmesh/math/spectrum';
import { LdMismatch } from '../core/ld-mismatch';
import { type LdOperator, ldAmong } from '../core/ld-operator';
import { adjustmentsOf } from '../core/z-scores';
import { type Conditionals, S_TOLERANCE, conditionalsOf, flipLogRatios, isFlagged, ldCheck } from './ld-check';

const CHECKED_VARIANTS = 500;
const NAMED_SUSPECTS = 5;

/** The variants of largest |z|, in their own order. The check costs the cube of their number. */
function strongest(z: Float64Array): number[] {
  const ranked = [...z.keys()].sort((i, j) => Math.abs(z[j]) - Math.abs(z[i]) || i - j);
  return ranked.slice(0, CHECKED_VARIANTS).sort((i, j) => i - j);
}

/** What `ldCheck` finds by default, without eigenvectors. That takes LD which is positive semidefinite. */
function quickConditionals(ld: Matrix, z: Float64Array): Conditionals | undefined {
  const termsAt = blendedNormalTerms(ld, z);
  const deviance = (s: number): number => {
    const { logDeterminant, quadratic } = termsAt(s);
    return logDeterminant + quadratic;
  };
  const s = minimiseScalar(deviance, 0, 1, S_TOLERANCE).x;
  const covariance = { ...ld, data: ld.data.map((r) => (1 - s) * r) };
  for (let j = 0; j < ld.rows; j++) covariance.data[j * ld.rows + j] += s;
  const factor = cholesky(covariance);
  if (!factor) return undefined;
  const solved = z.slice();
  solveCholesky(factor, solved);
  return conditionalsOf(z, solved, inverseDiagonal(factor));
}

/** For a panel's LD: 1 where `ldCheck` of the 500 strongest variants flags one, 0 where not, and NaN for the others. */
export function ldOutliers(scores: Float64Array, ld: LdOperator, n?: number): Float64Array {
  const checked = strongest(scores);
  const block = ldAmong(ld, checked);
  const given = Float64Array.from(checked, (j) => scores[j]);
  const z = adjustmentsOf(given, n).map((factor, k) => factor * given[k]);
  const conditionals = quickConditionals(block, z) ?? ldCheck({ z: given, ld: block, n });
  // A flip is likelier than none only for a z-score on the other side of zero from its mean. Most regions have none.
  const hasCandidate = z.some((score, k) => Math.abs(score) > 2 && score * conditionals.condMean[k] < 0);
  const logLr = hasCandidate ? flipLogRatios(z, conditionals) : undefined;
  const outliers = new Float64Array(scores.length).fill(NaN);
  for (const [k, j] of checked.entries()) outliers[j] = Number(logLr !== undefined && isFlagged(z[k], logLr[k]));
  return outliers;
}

/** The same refusal, naming the variants that the LD explains worst. */
export function withSuspects(
  { symptom }: LdMismatch,
  { z, ld, n, ids }: { z: Float64Array; ld: LdOperator; n?: number; ids?: readonly string[] },
): LdMismatch {
  const checked = strongest(z);
  const check = ldCheck({ z: checked.map((j) => z[j]), ld: ldAmong(ld, checked), n });
  const suspects = (check.flagged.length ? check.flagged : [...checked.keys()])
    .sort((a, b) => Math.abs(check.zStdDiff[b]) - Math.abs(check.zStdDiff[a]))
    .slice(0, NAMED_SUSPECTS);
  const names = suspects.map((k) => ids?.[checked[k]] ?? `variant ${checked[k] + 1}`);
  const described = suspects.map(
    (k, rank) => `${quote(names[rank])} (z = ${z[checked[k]].toFixed(1)}, expected ${check.condMean[k].toFixed(1)})`,
  );
  const opening = check.flagged.length ? 'The alleles seem flipped for' : 'The variants that fit the LD worst are';
  return new LdMismatch(symptom, `${opening} ${described.join(', ')}; correct them or leave them out.`, names);
}
