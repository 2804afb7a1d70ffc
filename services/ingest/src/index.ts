import type { ServiceHandlers } from '@locusmesh/runtime';

export const handlers: ServiceHandlers<'ingest'> = {
  'ingest sumstats': async () => (await import('./sumstats/handler')).handler,
  'ingest meta': async () => (await import('./meta/handler')).handler,
  'ingest frequencies': async () => (await import('./frequencies/handler')).handler,
  'ingest qtl': async () => (await import('./qtl/handler')).handler,
  'ld matrix': async () => (await import('./ld/matrix')).handler,
  'ld scores': async () => (await import('./ld/scores')).handler,
  'ld clump': async () => (await import('./ld/clump')).handler,
  'ld convert': async () => (await import('./ld/convert')).handler,
  'ld covariance': async () => (await import('./ld/covariance')).handler,
  'ld dosage': async () => (await import('./ld/dosage')).handler,
};
