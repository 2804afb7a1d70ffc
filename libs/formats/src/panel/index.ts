export { type BedVariant, BedWriter } from './bed-writer';
export type { Samples } from './fileset';
export { type PanelSource, openPanel } from './open-panel';
export type { Panel, Rows, ScanOptions } from './panel';
export type { Site } from './site';
export type { PanelVariants } from './variants';
