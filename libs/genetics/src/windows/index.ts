export { type Locus, RegionIndex, locusName } from './region-index';
export { type Hit, windowsAroundLeads } from './windows';
