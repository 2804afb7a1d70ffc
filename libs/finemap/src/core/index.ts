// The SuSiE core, for methods that build on it. Everything here works inside the caller's kernel scope.
export { type CredibleSet, type DroppedSet, findCredibleSets, likeliest } from './credible-sets';
export { type Design, denseDesign } from './design';
export { type SampleMatrix, genotypeDesign, matrixDesign } from './genotype-design';
export { type IndividualData, individualData } from './individual-data';
export { LdMismatch } from './ld-mismatch';
export { type LdOperator, designLd, ldAmong, matrixLd, zScoreData } from './ld-operator';
export type { SingleEffect } from './single-effect';
export type { SusieData } from './susie-data';
export { type CoreOptions, type SusieFit, type SusieOptions, fitSusie } from './susie-fit';
