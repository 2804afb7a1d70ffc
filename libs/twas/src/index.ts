export { type SpredixcanInput, type SpredixcanResult, controlVariance, spredixcan } from './metaxcan/spredixcan';
export {
  type CtwasGene,
  type CtwasInput,
  type CtwasRegion,
  type CtwasRegionResult,
  type CtwasResult,
  ctwas,
} from './ctwas/ctwas';
export { type FusionInput, type FusionResult, fusion } from './fusion/fusion';
export { type ImputeExpressionInput, imputeExpression } from './impute-expression';
export {
  type CtwasIndividualInput,
  type CtwasIndividualResult,
  type IndividualRegion,
  ctwasIndividual,
} from './individual/ctwas-individual';
export { type GeneAssociation, type PredixcanInput, type PredixcanResult, predixcan } from './metaxcan/predixcan';
export { type SmultixcanInput, type SmultixcanResult, smultixcan } from './metaxcan/smultixcan';
