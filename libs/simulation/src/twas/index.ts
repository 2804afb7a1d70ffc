export { describeCausalCount } from './effects';
export { type Population, type TwasLocus, ldScores, populationOf, ridgedLd } from './locus';
export { type PowerSummary, summarisePower } from './power';
export {
  type SimulatedTwas,
  type TwasDesign,
  type TwasOutcome,
  checkDesign,
  replicateWork,
  simulateTwas,
} from './twas';
export type { ExternalFit } from './weights';
