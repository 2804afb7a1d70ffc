export { type GeneCovariance, COVARIANCE_HEADER, forEachGeneCovariance } from './covariance';
export type { GeneModel, ModelWeight, PredictDb } from './model';
export { readPredictDb } from './read-model';
export { type VariantAtPosition, parseVarId } from './var-id';
export { writePredictDb } from './write-model';
