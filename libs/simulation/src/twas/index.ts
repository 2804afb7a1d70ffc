export { type TwasDesign, checkDesign, replicateWork, requireRoom } from './design';
export { describeCausalCount } from './effects';
export { type Population, type TwasLocus, ldScores, populationOf, ridgedLd } from './locus';
export { type PowerSummary, summarisePower } from './power';
export { type SimulatedTwas, type TwasOutcome, simulateReplicate, simulateWithExternalModel } from './replicate';
export { type TwasSimulationInput, simulateTwas } from './simulate-twas';
export type { ExternalFit } from './weights';
