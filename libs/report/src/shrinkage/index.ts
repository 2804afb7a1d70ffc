export { factorPlot } from './factor-plot';
export { priorPlot, shrinkagePlot } from './normal-means-plots';
