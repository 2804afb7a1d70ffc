import { writeFileSync } from 'node:fs';
import type { Context } from '@locusmesh/runtime';
import { type Prior, isFlat, priorCurve } from '@locusmesh/shrinkage/normal-means';

export async function drawShrinkage(
  context: Context,
  before: Float64Array,
  after: Float64Array,
  prior: Prior,
): Promise<void> {
  const { priorPlot, shrinkagePlot } = await import('@locusmesh/report/shrinkage');
  writeFileSync(context.output('shrinkage.svg'), shrinkagePlot(before, after));
  if (!isFlat(prior)) writeFileSync(context.output('prior.svg'), priorPlot(priorCurve(prior)));
}
