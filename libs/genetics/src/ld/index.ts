export { type Clump, type ClumpRules, clump } from './clump';
export { correlate } from './correlate';
export { type VariantFault, type VariantLimits, failedFilter, hardyWeinbergP } from './filters';
export { haplotypeR2 } from './haplotype-r2';
export { restrictToPairs } from './pairwise';
export { LdScorer } from './scores';
