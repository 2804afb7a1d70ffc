import type { ServiceHandlers } from '@locusmesh/runtime';

export const handlers: ServiceHandlers<'simulation'> = {
  'simulate study': async () => (await import('./study')).handler,
};
