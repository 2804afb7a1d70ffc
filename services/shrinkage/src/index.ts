import type { ServiceHandlers } from '@locusmesh/runtime';

export const handlers: ServiceHandlers<'shrinkage'> = {};
