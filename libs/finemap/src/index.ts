export { LocusmeshError } from '@locusmesh/errors';
export type { Matrix, MatrixLike } from '@locusmesh/math';
export type { CredibleSet, DroppedSet } from './core/credible-sets';
export type { SingleEffect } from './core/single-effect';
export type { SusieStart } from './core/start';
export type { SusieFit, SusieOptions } from './core/susie-fit';
export { type LdCheck, type LdCheckInput, ldCheck } from './ld-check/ld-check';
export type { SummaryFit } from './susie/summary-fit';
export { type IndividualFit, type SusieInput, predictSusie, susie } from './susie/susie';
export { type SusieRssInput, susieRss } from './susie/susie-rss';
export { type SusieSsInput, susieSs } from './susie/susie-ss';
export { type TrendfilterInput, trendfilter } from './susie/trendfilter';
export { type BeatriceFit, type BeatriceInput, beatrice } from './beatrice/beatrice';
export type { KeySet } from './beatrice/key-sets';
export { type AbfColocalisation, type ColocAbfInput, colocAbf } from './coloc/coloc-abf';
export { type ColocSusieInput, colocSusie } from './coloc/coloc-susie';
export type { Association, ColocDataset, VariantAlleles } from './coloc/datasets';
export {
  type ColocSignalsInput,
  type Colocalisation,
  type SignalPair,
  type Signals,
  colocSignals,
} from './coloc/hypotheses';
export type { Annotation } from './qtlbhm/annotate';
export { type AnnotationFit, type QtlbhmFit, type QtlbhmInput, qtlbhm } from './qtlbhm/qtlbhm';
