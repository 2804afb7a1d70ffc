export type { FlashSide } from './factor';
export type { FlashFit, FlashStart, FlashStartSide } from './fit';
export { type FlashBackfitInput, type FlashInput, type FlashOptions, flash, flashBackfit } from './flash';
export type { EbnmFn, EbnmParam, SolverParam } from './solvers';
