export { type EbnmFit, type EbnmInput, ebnm } from './ebnm';
export type { PriorFamily } from './families';
export type { EbnmOptions } from './options';
