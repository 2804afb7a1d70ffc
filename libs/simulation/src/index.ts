export { LocusmeshError } from '@locusmesh/errors';
export type { Matrix, MatrixLike } from '@locusmesh/math';
export { type SimulatedRegion, type StudyDesign, simulateRegions } from './study';
export { type SimulatedTwas, type TwasOutcome, type TwasSimulationInput, simulateTwas } from './twas';
