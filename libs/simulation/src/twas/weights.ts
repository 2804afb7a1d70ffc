import { badInput } from '@locusmesh/errors';
import type { Matrix, Random } from '@locusmesh/math';
import { elasticNet, noiseLevel } from './elastic-net';
import { RandomEffects } from './random-effects';

/** An eQTL study, standardised. Its arrays last only until the fit ends. */
interface TrainingData {
  /** A row for each variant. */
  genotypes: Matrix;
  expression: Float64Array;
  trueEffects: Float64Array;
}

/** The caller's own model, which gives a weight for each variant. `heritability` is the estimate. */
export type ExternalFit = (data: TrainingData, heritability: number) => Promise<Float64Array>;

export async function fitWeights(
  model: string,
  data: TrainingData,
  random: Random,
  external?: ExternalFit,
): Promise<{ weights: Float64Array; heritability: number }> {
  const { genotypes, expression, trueEffects } = data;
  const randomEffects = new RandomEffects(genotypes, expression);
  const heritability = randomEffects.heritability();
  if (model === 'trueqtl') return { heritability, weights: trueEffects };
  if (model === 'ridge') return { heritability, weights: randomEffects.ridgeWeights(heritability) };
  if (model === 'external') {
    if (!external) throw badInput('MISSING_OPTION', '--linear-model external needs --external-module.');
    return { heritability, weights: await external(data, heritability) };
  }
  const people = expression.length;
  const penalty = (Math.sqrt(1 - heritability + 1 / people) * noiseLevel(genotypes, random)) / people;
  return { heritability, weights: elasticNet(genotypes, expression, penalty, model === 'lasso' ? 1 : 0.5) };
}
