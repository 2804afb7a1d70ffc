export { type IntervalRow, intervalPlot } from './interval-plot';
export { reliabilityPlot } from './reliability-plot';
