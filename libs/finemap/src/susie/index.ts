// Fits on designs and LD operators, for the service. The package's public functions are in ../index.ts.
export { effectName } from './effect-name';
export { type AdjustedTrait, fitIndividuals, usableSamples } from './susie';
export { type RssStatistics, fitRss } from './susie-rss';
