import type { LocusGene } from './data';

export const isDrawn = (gene: LocusGene): boolean => gene.isSignificant || gene.isReported;
