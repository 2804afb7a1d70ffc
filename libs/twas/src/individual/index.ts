// The stages of cTWAS on individuals, for the service, which holds one region's genotypes at a time.
export { centre } from '../standardise';
export {
  type IndividualOptions,
  type IndividualPriors,
  GROUPS,
  estimateIndividualPriors,
  givenPriors,
} from './estimate-priors';
export { type RegionPlan, type WantedFit, fitsOfRegion, planRegions, runFit } from './fit-region';
export { type Marginals, type Phenotype, centrePhenotype } from './marginals';
export { sideBySide } from './side-by-side';
