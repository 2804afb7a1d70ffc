export { type BedVariant, BedWriter } from './bed-writer';
export { openDosageFiles, openDosageFolder } from './dosage';
export type { Samples } from './fileset';
export { findSampleFile, openImputeFolder } from './impute';
export { type PanelSource, openPanel } from './open-panel';
export type { Panel, Rows, ScanOptions } from './panel';
export type { Site } from './site';
export { PanelVariants } from './variants';
