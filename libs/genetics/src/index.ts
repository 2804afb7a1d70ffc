export { type AlleleMatch, complement, isPalindromic, matchAlleles } from './alleles';
export { type Region, compareChromosomes, normaliseChromosome, parseRegion } from './chromosomes';
