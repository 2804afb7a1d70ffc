import { badInput } from '@locusmesh/errors';
import { type MatrixLike, axpy, rowOf, toMatrix, transpose } from '@locusmesh/math';
import { centre } from './standardise';

export interface ImputeExpressionInput {
  /** Dosages, people by variants. NaN takes the variant's mean. */
  genotypes: MatrixLike;
  /** For the allele that the dosages count. */
  weights: ArrayLike<number>;
  /** The weights are for standardised genotypes, as FUSION's are, and not for each allele, as PredictDB's are. */
  standardised?: boolean;
}

/** One gene's expression in each person, about its mean. A variant that does not vary adds nothing. */
export function imputeExpression({ genotypes, weights, standardised = false }: ImputeExpressionInput): Float64Array {
  const variants = transpose(toMatrix(genotypes, 'The genotypes'));
  if (variants.rows !== weights.length)
    throw badInput('SIZES_DIFFER', `There are ${weights.length} weights, but ${variants.rows} variants.`);
  const expression = new Float64Array(variants.columns);
  for (let j = 0; j < weights.length; j++) {
    const deviation = Math.sqrt(centre(rowOf(variants, j)) / (expression.length - 1));
    if (deviation > 0) axpy(standardised ? weights[j] / deviation : weights[j], rowOf(variants, j), expression);
  }
  return expression;
}
