export { type PipPlot, pipPlot } from './pip-plot';
