export { type IntervalRow, intervalPlot } from './interval-plot';
