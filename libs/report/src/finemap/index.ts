export { ldCheckPlot } from './ld-check-plot';
