export { ldCheckPlot } from './ld-check-plot';
export { lossPlot, stemPlot } from './training-plots';
export { annotationProportionPlot, annotationWeightPlot } from './annotation-plots';
