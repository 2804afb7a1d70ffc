import type { ServiceHandlers } from '@locusmesh/runtime';

export const handlers: ServiceHandlers<'ingest'> = {
  'ingest sumstats': async () => (await import('./sumstats/handler')).handler,
};
