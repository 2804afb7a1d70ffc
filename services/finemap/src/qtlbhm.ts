import { writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { plural } from '@locusmesh/errors';
import { type QtlbhmFit, qtlbhm } from '@locusmesh/finemap';
import { TableWriter, writeRows } from '@locusmesh/formats';
import { type QtlTable, readLabelledIntervals, readQtlStatistics } from '@locusmesh/formats/qtlbhm';
import { annotationProportionPlot, annotationWeightPlot } from '@locusmesh/report/finemap';
import type { Context, Handler } from '@locusmesh/runtime';

const VARIANT_COLUMNS = ['Locus', 'Variant', 'Posterior(woAnnotation)', 'Posterior(withAnnotation)'];
const ANNOTATION_COLUMNS = [
  'Annotation',
  'Weight',
  'Stderr',
  'PosteriorEnrichment(woAnnotation)',
  'PosteriorEnrichment(withAnnotation)',
];

const DECIMALS = 8;
const fixed = (value: number): string => value.toFixed(DECIMALS);

function writeTables(fit: QtlbhmFit, { locusNames, variantNames, statistics }: QtlTable, context: Context): void {
  const loci = locusNames.map((name, g) => [name, fixed(fit.locusPosterior[g])]);
  writeRows(context.output('results_locus_posterior.txt.gz'), ['Locus', 'Posterior'], loci);
  const writer = new TableWriter(context.output('results_variant_posterior.txt.gz'), VARIANT_COLUMNS);
  for (let row = 0; row < fit.plainPosterior.length; row++) {
    if (Number.isNaN(fit.plainPosterior[row])) continue;
    variantNames.write(statistics.variant[row], writer.text(locusNames[statistics.locus[row]]));
    writer.fixed(fit.plainPosterior[row], DECIMALS).fixed(fit.variantPosterior[row], DECIMALS).endRow();
  }
  writer.close();
  const annotations = fit.annotations.map(({ label, weight, stderr, plainProportion, proportion }) => [
    label,
    ...[weight, stderr, plainProportion, proportion].map(fixed),
  ]);
  writeRows(context.output('results_annotations.txt'), ANNOTATION_COLUMNS, annotations);
}

export const handler: Handler<'finemap qtlbhm'> = {
  defaultDestinations({ statistics, annotation, priorVar }) {
    const names = [statistics, ...annotation].map((path) => basename(path).split('.')[0]);
    return { outputPrefix: join(dirname(statistics), [...names, priorVar].join('_')) };
  },

  async run(request, context) {
    const table = await readQtlStatistics(request.statistics);
    const fit = qtlbhm({ ...request, ...table, annotations: await readLabelledIntervals(request.annotation) });
    const { trace, annotations } = fit;
    for (const warning of fit.warnings) context.warn(warning);
    if (fit.skipped.length)
      context.note(`Left out ${plural(fit.skipped.length, 'annotation')} with fewer than 100 variants.`);
    writeTables(fit, table, context);
    writeFileSync(context.output('results_annotation_weights.svg'), annotationWeightPlot(annotations));
    writeFileSync(context.output('results_annotation_proportions.svg'), annotationProportionPlot(annotations));
    if (request.logFile) {
      writeRows(
        context.output('iterations.log'),
        [],
        trace.slice(1).map((value, i) => [value, value - trace[i]]),
      );
    }
    const likely = fit.locusPosterior.filter((posterior) => posterior > 0.9).length;
    context.headline(
      `Of ${plural(table.locusNames.length, 'locus', 'loci')}, ${likely} have a probability above 0.9 of being a QTL.`,
    );
    return {
      logLikelihood: fit.logLikelihood,
      priorQtl: fit.priorQtl,
      nLoci: table.locusNames.length,
      nVariants: table.variantNames.count,
      nAnnotations: annotations.length,
      niter: trace.length - 1,
      converged: fit.converged,
      annotations: annotations.map(({ label, variants, weight, stderr, observedStderr }) => ({
        annotation: label,
        nVariants: variants,
        weight,
        stderr,
        observedStderr,
      })),
      skippedAnnotations: fit.skipped,
    };
  },
};
