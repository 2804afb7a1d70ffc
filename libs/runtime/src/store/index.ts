export { collectGarbage } from './garbage';
export { type StoreOptions, isBucket, openStore } from './open-store';
export { inBatches } from './store';
