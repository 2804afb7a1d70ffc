import type { ServiceHandlers } from '@locusmesh/runtime';

export const handlers: ServiceHandlers<'twas'> = {
  'twas spredixcan': async () => (await import('./metaxcan/spredixcan')).handler,
};
