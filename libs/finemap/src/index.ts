export { LocusmeshError } from '@locusmesh/errors';
export type { Matrix, MatrixLike } from '@locusmesh/math';
export type { CredibleSet } from './core/credible-sets';
export type { SingleEffect } from './core/single-effect';
export type { SusieFit, SusieOptions } from './core/susie-fit';
export { type SusieRssInput, susieRss } from './susie/susie-rss';
