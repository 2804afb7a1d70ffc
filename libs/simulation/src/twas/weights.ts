import type { Matrix, Random } from '@locusmesh/math';
import { elasticNet, noiseLevel } from './elastic-net';
import { RandomEffects } from './random-effects';

/** An eQTL study, standardised. Its arrays last only until the fit ends. */
export interface TrainingData {
  /** A row for each variant. */
  genotypes: Matrix;
  expression: Float64Array;
  trueEffects: Float64Array;
}

/** The caller's own model, which gives a weight for each variant. `heritability` is the estimate. */
export type ExternalFit = (data: TrainingData, heritability: number) => Promise<Float64Array>;

export interface FittedWeights {
  weights: Float64Array;
  heritability: number;
}

export async function fitExternally(data: TrainingData, external: ExternalFit): Promise<FittedWeights> {
  const heritability = new RandomEffects(data.genotypes, data.expression).heritability();
  return { heritability, weights: await external(data, heritability) };
}

export function fitWeights(model: string, data: TrainingData, random: Random): FittedWeights {
  const { genotypes, expression, trueEffects } = data;
  const randomEffects = new RandomEffects(genotypes, expression);
  const heritability = randomEffects.heritability();
  if (model === 'trueqtl') return { heritability, weights: trueEffects };
  if (model === 'ridge') return { heritability, weights: randomEffects.ridgeWeights(heritability) };
  const people = expression.length;
  const penalty = (Math.sqrt(1 - heritability + 1 / people) * noiseLevel(genotypes, random)) / people;
  return { heritability, weights: elasticNet(genotypes, expression, penalty, model === 'lasso' ? 1 : 0.5) };
}
