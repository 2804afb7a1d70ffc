export { type EmPlot, emPlot } from './em-plot';
export { type CtwasLocusPlot, ctwasLocusPlot } from './locus-plot';
