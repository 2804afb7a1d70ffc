export { type GwasRow, gwasRowsOf } from './untidy-gwas';
export { GWAS_SAMPLE_SIZE, type StudyDesign, contextNames, simulateRegions } from './study';
export type { SimulatedGene, SimulatedRegion, SimulatedVariant } from './region';
export { covarianceOf } from './haplotypes';
