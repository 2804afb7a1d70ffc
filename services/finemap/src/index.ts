import type { ServiceHandlers } from '@locusmesh/runtime';

export const handlers: ServiceHandlers<'finemap'> = {
  'finemap susie': async () => (await import('./susie/susie')).handler,
  'finemap susie-ss': async () => (await import('./susie/susie-ss')).handler,
  'finemap susie-rss': async () => (await import('./susie/susie-rss')).handler,
  'finemap trendfilter': async () => (await import('./susie/trendfilter')).handler,
  'finemap ld-check': async () => (await import('./ld-check')).handler,
  'finemap regions': async () => (await import('./regions/regions')).handler,
};
