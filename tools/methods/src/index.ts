import { handlers as coordinator } from '@locusmesh/coordinator-service';
import { handlers as finemap } from '@locusmesh/finemap-service';
import { handlers as ingest } from '@locusmesh/ingest-service';
import type { HandlerLoaders } from '@locusmesh/runtime';
import { handlers as shrinkage } from '@locusmesh/shrinkage-service';
import { handlers as simulation } from '@locusmesh/simulation-service';
import { handlers as twas } from '@locusmesh/twas-service';

/** The handler of every method. */
export const handlers: HandlerLoaders = { ...ingest, ...shrinkage, ...finemap, ...twas, ...simulation, ...coordinator };
