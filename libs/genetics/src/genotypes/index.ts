export { type CallCounts, type DosageMoments, Genotypes, MISSING_CALL } from './genotypes';
