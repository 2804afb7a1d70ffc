import type { EbnmRequest } from '@locusmesh/contracts';
import { badInput } from '@locusmesh/errors';
import { GrowingArray, TableWriter, openTable } from '@locusmesh/formats';
import { type Matrix, rowOf } from '@locusmesh/math';
import type { Context, Handler } from '@locusmesh/runtime';
import { type EbnmOptions, ebnm } from '@locusmesh/shrinkage/ebnm';
import { drawShrinkage } from '../normal-means/pictures';
import { FORMAT_VERSION, isEstimate, modeOf, numbersOf, priorMessage, readPrior } from '../normal-means/priors';
import type { RowNames } from '../normal-means/row-names';
import {
  type NumberColumn,
  numberInPlaceOf,
  present,
  requireRows,
  rowNamesOf,
  writeByRow,
} from '../normal-means/tables';

interface Observations {
  names: RowNames;
  x: Float64Array;
  s: Float64Array | number;
}

async function readObservations(request: EbnmRequest, context: Context): Promise<Observations> {
  if (Number(request.s) <= 0) throw badInput('BAD_SE', '--s, the standard error, must be positive.');
  const errorName = request.s ?? 's';
  const table = await openTable(request.data, { knownColumns: [request.x, errorName] });
  const hasNoErrors = request.s === undefined && table.column('s') < 0;
  if (hasNoErrors) context.note('There is no column s, so every standard error is taken as 1.');
  const commonError = hasNoErrors ? 1 : numberInPlaceOf(table, errorName);
  const xColumn = table.requireColumn(request.x);
  const errorColumn = commonError === undefined ? table.requireColumn(errorName) : -1;
  const names = rowNamesOf(table);
  const [x, s] = [new GrowingArray(Float64Array), new GrowingArray(Float64Array)];
  await table.forEachRow((row) => {
    names.add(row);
    x.push(row.finiteNumber(xColumn, request.x));
    if (errorColumn < 0) return;
    const error = row.finiteNumber(errorColumn, errorName);
    if (error <= 0) throw row.error('BAD_SE', `the standard error ${errorName} is ${error}, but must be positive.`);
    s.push(error);
  });
  requireRows(table, x.length);
  return { names, x: x.values(), s: commonError ?? s.values() };
}

async function optionsOf({ options, gInit }: EbnmRequest): Promise<EbnmOptions> {
  const { scale = 'estimate', mode } = options;
  return {
    ...options,
    mode: modeOf(mode),
    scale: isEstimate(scale) ? undefined : numbersOf(scale, '--scale', '"estimate", or numbers with commas between'),
    gInit: await readPrior(gInit),
  };
}

function writeSamples(path: string, names: RowNames, samples: Matrix): void {
  const writer = new TableWriter(path, ['id', ...Array.from({ length: samples.columns }, (_, j) => `sample_${j + 1}`)]);
  for (let i = 0; i < samples.rows; i++) {
    names.write(writer, i);
    for (const draw of rowOf(samples, i)) writer.number(draw);
    writer.endRow();
  }
  writer.close();
}

export const handler: Handler<'shrink ebnm'> = {
  async run(request, context) {
    const { confint, nsim, seed } = request;
    const wants = (name: string): boolean => request.output.some((word) => word === name || word === 'all');
    const options = await optionsOf(request);
    const typed = request.quantiles?.split(',') ?? [];
    const quantiles = typed.flatMap((word) => numbersOf(word, '--quantiles', 'probabilities with commas between'));
    const { names, x, s } = await readObservations(request, context);
    const fit = ebnm({ ...options, x, s, lfsr: wants('lfsr'), quantiles, confint, nsim, seed });
    for (const warning of fit.warnings) context.warn(warning);
    const { mean, sd, priorFamily, logLikelihood, df } = fit;
    writeByRow(context.output('posterior.tsv'), names, x.length, [
      ...present({
        x: wants('data') && x,
        s: wants('data') && s,
        mean: wants('posterior_mean') && mean,
        sd: wants('posterior_sd') && sd,
        second_moment: wants('posterior_second_moment') && mean.map((value, i) => value ** 2 + sd[i] ** 2),
        lfsr: fit.lfsr,
      }),
      ...typed.map((word, j): NumberColumn => [`q${word.trim()}`, fit.quantiles[j]]),
      ...present({ ci_lower: fit.ciLower, ci_upper: fit.ciUpper }),
    ]);
    if (fit.samples) writeSamples(context.output('samples.tsv'), names, fit.samples);
    if (request.plots) await drawShrinkage(context, x, mean, fit.fittedG);
    if (logLikelihood !== undefined)
      context.headline(`The ${priorFamily} prior has a log-likelihood of ${logLikelihood.toFixed(2)}.`);
    return {
      formatVersion: FORMAT_VERSION,
      priorFamily,
      n: x.length,
      logLikelihood,
      df,
      fittedG: priorMessage(fit.fittedG),
    };
  },
};
