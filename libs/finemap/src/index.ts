export { LocusmeshError } from '@locusmesh/errors';
export type { Matrix, MatrixLike } from '@locusmesh/math';
export type { CredibleSet } from './susie/credible-sets';
export type { SingleEffect } from './susie/single-effect';
export type { SusieFit, SusieOptions } from './susie/susie-fit';
export { type SusieRssInput, susieRss } from './susie/susie-rss';
