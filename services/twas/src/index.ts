import type { ServiceHandlers } from '@locusmesh/runtime';

export const handlers: ServiceHandlers<'twas'> = {
  'twas spredixcan': async () => (await import('./metaxcan/spredixcan')).handler,
  'twas ctwas': async () => (await import('./ctwas/ctwas')).handler,
  'twas ctwas-loci': async () => (await import('./ctwas/loci-task')).handler,
  'twas smultixcan': async () => (await import('./metaxcan/smultixcan')).handler,
  'twas predixcan': async () => (await import('./metaxcan/predixcan')).handler,
  'twas fusion': async () => (await import('./fusion/fusion')).handler,
  'twas impute-expression': async () => (await import('./individual/impute-expression')).handler,
  'twas ctwas-individual': async () => (await import('./individual/ctwas-individual')).handler,
};
