import type { ServiceHandlers } from '@locusmesh/runtime';

export const handlers: ServiceHandlers<'finemap'> = {
  'finemap susie-rss': async () => (await import('./susie-rss')).handler,
};
