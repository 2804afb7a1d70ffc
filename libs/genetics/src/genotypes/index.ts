export { type CallCounts, type DosageMoments, Genotypes, LOW_BITS, MISSING_CALL } from './genotypes';
