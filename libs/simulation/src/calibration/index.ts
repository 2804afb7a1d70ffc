export { calibrateReplicate } from './calibration';
export { LOCUS_VARIANTS, type LocusSource, MOST_PEOPLE, generatedDosages } from './loci';
export { type Measure, type Tally, isBin, poolTallies } from './tallies';
