import type { ServiceHandlers } from '@locusmesh/runtime';

export const handlers: ServiceHandlers<'coordinator'> = {
  run: async () => (await import('./study/run-study')).handler,
  report: async () => (await import('./report/report')).handler,
};
