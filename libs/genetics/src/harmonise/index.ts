export {
  type Association,
  type StatisticsFault,
  completeEffect,
  completeP,
  emptyAssociation,
  statedNegLog10P,
  swapAlleles,
} from './association';
export { FREQUENCY_SLACK, NULL_MEDIAN_CHI_SQUARE, Repeats, minorFrequency, signByFrequency } from './rules';
export { type Fit, type MatchFault, type ReferenceVariants, type StudyVariant, VariantFinder } from './variant-finder';
