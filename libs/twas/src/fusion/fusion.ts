import { type FusionRequestDefaults, fusionRequestDefaults, withDefaults } from '@locusmesh/contracts/defaults';
import { badInput } from '@locusmesh/errors';
import {
  type Matrix,
  type MatrixLike,
  cholesky,
  combineRows,
  dot,
  multiply,
  rowOf,
  solveCholesky,
  sum,
  toDoubleMatrix,
  transpose,
  twoSidedP,
  zeros,
} from '@locusmesh/math';
import { standardiseRows } from '../standardise';

/** One gene. Weights, z-scores and genotypes all count the same allele of each variant. */
export interface FusionInput extends Partial<FusionRequestDefaults> {
  /** For standardised genotypes. Variants of weight 0 still help to impute the others. */
  weights: ArrayLike<number>;
  /** The GWAS's z-scores, with NaN for those to impute. */
  z: ArrayLike<number>;
  /** The panel's dosages, people by variants, with NaN where missing. */
  genotypes: MatrixLike;
}

/** `z` holds the imputed z-scores too. */
export type FusionResult = { zscore: number; pvalue: number; z: Float64Array } | { skipped: string };

/** Keeps the inverse of the observed variants' LD stable (Pasaniuc et al. 2014). */
const RIDGE = 0.1;

function rowsOf(matrix: Matrix, places: number[]): Matrix {
  const part = zeros(places.length, matrix.columns);
  for (const [k, j] of places.entries()) rowOf(part, k).set(rowOf(matrix, j));
  return part;
}

/** Fills in the missing z-scores, and returns each variant's r². */
function impute(z: Float64Array, standardised: Matrix): Float64Array {
  const accuracy = z.map(() => 1);
  const missing = [...z.keys()].filter((j) => Number.isNaN(z[j]));
  if (!missing.length) return accuracy;
  const observed = [...z.keys()].filter((j) => !Number.isNaN(z[j]));
  const known = rowsOf(standardised, observed);
  const ridged = multiply(known, known, { transposeB: true });
  for (let k = 0; k < observed.length; k++) ridged.data[k * (observed.length + 1)] += RIDGE;
  const factor = cholesky(ridged) as Matrix;
  const between = multiply(rowsOf(standardised, missing), known, { transposeB: true });
  const scores = Float64Array.from(observed, (j) => z[j]);
  for (const [k, j] of missing.entries()) {
    const a = rowOf(between, k).slice();
    solveCholesky(factor, a);
    // (R + λI) a = r, so a'R a = a'r − λ a'a.
    accuracy[j] = dot(a, rowOf(between, k)) - RIDGE * dot(a, a);
    z[j] = dot(a, scores) / Math.sqrt(accuracy[j]);
  }
  return accuracy;
}

/** The same test, on variants by people whose rows are centred and of unit length. */
export function fusionOnStandardised(input: Omit<FusionInput, 'genotypes'>, standardised: Matrix): FusionResult {
  const { maxImpute, minR2pred } = withDefaults(fusionRequestDefaults, input);
  const [weights, z] = [Float64Array.from(input.weights), Float64Array.from(input.z)];
  const weighted = [...weights.keys()].filter((j) => weights[j] !== 0);
  const missing = z.filter(Number.isNaN).length;
  if (!weighted.length) return { skipped: 'no variant that the panel has carries a weight' };
  if (missing === z.length) return { skipped: 'none of its variants has a z-score' };
  if (missing / z.length > maxImpute)
    return { skipped: `${missing} of its ${z.length} variants lack a z-score, more than --max_impute allows` };
  const accuracy = impute(z, standardised);
  const meanAccuracy = sum(weighted.map((j) => accuracy[j])) / weighted.length;
  if (meanAccuracy < minR2pred)
    return { skipped: `its z-scores can be imputed with a mean r² of ${meanAccuracy.toFixed(2)}, below --min_r2pred` };
  const expression = new Float64Array(standardised.columns);
  combineRows(standardised, weights, expression);
  const zscore = sum(weighted.map((j) => weights[j] * z[j])) / Math.sqrt(dot(expression, expression));
  if (Number.isFinite(zscore)) return { zscore, pvalue: twoSidedP(zscore), z };
  return { skipped: 'its expression, or a variant without a z-score, does not vary in the panel' };
}

/** The association of one gene's predicted expression with a trait, imputing missing z-scores (Gusev et al. 2016). */
export function fusion(input: FusionInput): FusionResult {
  const variants = transpose(toDoubleMatrix(input.genotypes, 'The genotypes'));
  if (input.z.length !== variants.rows || input.weights.length !== variants.rows)
    throw badInput(
      'SIZES_DIFFER',
      `The genotypes have ${variants.rows} variants, and so must the weights and z-scores.`,
    );
  return fusionOnStandardised(input, standardiseRows(variants));
}
