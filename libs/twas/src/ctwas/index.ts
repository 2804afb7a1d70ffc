// The stages of cTWAS, for the service that spreads them over tasks.
export { type CombinedGene, type TraitFit, combineTraits } from './combine';
export { type EmStep, type PriorEstimate, type PriorOptions, estimatePriors } from './estimate-priors';
export { type FinemapOptions, type Locus, type LocusFit, finemapLocus, needsLd } from './finemap-locus';
export { type GeneWeights, blockDiagonalLd, jointLd, weightedVariance } from './gene-ld';
export { type Group, type Priors, type RegionScores, SNP, groupName } from './groups';
export { type GroupSummary, summariseGroups } from './parameters';
export { type Screening, screenRegion, strongestVariants } from './screen';
export { probabilityOfSingleEffect } from './single-effect';
