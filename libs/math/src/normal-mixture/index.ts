export { type MomentSums, type SimpleComponent, SimpleMixture } from './simple-mixture';
export { type Moments, normalMixtureMoments } from './moments';
export { NormalSums } from './normal-sums';
export { SlabRatios } from './slab-ratios';
