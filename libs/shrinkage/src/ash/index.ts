export { type AshFit, type AshInput, ash } from './ash';
export type { AshOptions } from './fit-prior';
