import type { ServiceHandlers } from '@locusmesh/runtime';

export const handlers: ServiceHandlers<'shrinkage'> = {
  'shrink ash': async () => (await import('./ash/ash')).handler,
  'shrink ebnm': async () => (await import('./ebnm/ebnm')).handler,
  'shrink flash': async () => (await import('./flash/flash')).handler,
  'shrink flash-backfit': async () => (await import('./flash/flash')).backfitHandler,
  'shrink ud': async () => (await import('./ud/ud')).handler,
  'shrink mash': async () => (await import('./mash/mash')).handler,
  'shrink mash-block': async () => (await import('./mash/mash-block')).handler,
};
