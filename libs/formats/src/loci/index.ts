export { readLoci } from './loci';
