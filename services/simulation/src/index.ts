import type { ServiceHandlers } from '@locusmesh/runtime';

export const handlers: ServiceHandlers<'simulation'> = {
  'simulate study': async () => (await import('./study')).handler,
  'simulate twas': async () => (await import('./twas/twas')).handler,
  'simulate twas-replicates': async () => (await import('./twas/replicates')).handler,
  'simulate calibration': async () => (await import('./calibration/calibration')).handler,
  'simulate calibration-replicates': async () => (await import('./calibration/replicates')).handler,
};
