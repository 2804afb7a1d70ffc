export { LocusmeshError } from '@locusmesh/errors';
export type { Matrix, MatrixLike } from '@locusmesh/math';
export { type AshFit, type AshInput, type AshOptions, ash } from './ash';
export { type EbnmFit, type EbnmInput, type EbnmOptions, type PriorFamily, ebnm } from './ebnm';
export {
  type EbnmFn,
  type EbnmParam,
  type FlashBackfitInput,
  type FlashFit,
  type FlashInput,
  type FlashOptions,
  type FlashSide,
  type FlashStart,
  type FlashStartSide,
  type SolverParam,
  flash,
  flashBackfit,
} from './flash';
export type { Prior } from './normal-means';
export type { NamedMatrix } from './ud/checks';
export type { UdComponent } from './ud/components';
export { type UdFit, type UdInput, type UdIteration, ud } from './ud/ud';
export { type MashFit, type MashInput, mash } from './mash/mash';
export type { MashPosterior } from './mash/posterior';
export type { MashPrior } from './mash/prior';
