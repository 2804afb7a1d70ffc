import type { ServiceHandlers } from '@locusmesh/runtime';

export const handlers: ServiceHandlers<'finemap'> = {
  'finemap susie': async () => (await import('./susie/susie')).handler,
  'finemap susie-ss': async () => (await import('./susie/susie-ss')).handler,
  'finemap susie-rss': async () => (await import('./susie/susie-rss')).handler,
  'finemap trendfilter': async () => (await import('./susie/trendfilter')).handler,
  'finemap ld-check': async () => (await import('./ld-check')).handler,
  'finemap beatrice': async () => (await import('./beatrice/beatrice')).handler,
  'finemap qtlbhm': async () => (await import('./qtlbhm')).handler,
  'finemap coloc': async () => (await import('./coloc/coloc')).handler,
  'finemap regions': async () => (await import('./regions/regions')).handler,
};
