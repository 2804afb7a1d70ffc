import type { ServiceHandlers } from '@locusmesh/runtime';

export const handlers: ServiceHandlers<'coordinator'> = {
  run: async () => (await import('./study/run-study')).handler,
  'pooled-study': async () => (await import('./study/pooled-study')).handler,
  report: async () => (await import('./report/report')).handler,
};
