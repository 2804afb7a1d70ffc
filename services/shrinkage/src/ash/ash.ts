import type { AshRequest } from '@locusmesh/contracts';
import { badInput, plural } from '@locusmesh/errors';
import { GrowingArray, openTable } from '@locusmesh/formats';
import type { Handler } from '@locusmesh/runtime';
import { type AshOptions, ash } from '@locusmesh/shrinkage/ash';
import { drawShrinkage } from '../normal-means/pictures';
import { FORMAT_VERSION, modeOf, priorMessage, readPrior } from '../normal-means/priors';
import type { RowNames } from '../normal-means/row-names';
import { numberInPlaceOf, present, requireRows, rowNamesOf, writeByRow } from '../normal-means/tables';

interface Estimates {
  names: RowNames;
  betahat: Float64Array;
  sebetahat: Float64Array | number;
  weights?: Float64Array;
}

const SIGNIFICANT = 0.05;

function countBelow(values: Float64Array, limit: number): number {
  let count = 0;
  for (let i = 0; i < values.length; i++) if (values[i] < limit) count++;
  return count;
}

async function readEstimates(request: AshRequest): Promise<Estimates> {
  if (Number(request.sebetahat) < 0)
    throw badInput('NEGATIVE_SE', '--sebetahat, a standard error, cannot be negative.');
  const table = await openTable(request.data, { knownColumns: [request.betahat, request.sebetahat] });
  const commonError = numberInPlaceOf(table, request.sebetahat);
  const estimateColumn = table.requireColumn(request.betahat);
  const errorColumn = commonError === undefined ? table.requireColumn(request.sebetahat) : -1;
  const weightColumn = request.weights === undefined ? -1 : table.requireColumn(request.weights);
  const names = rowNamesOf(table);
  const [estimates, errors, weights] = [0, 1, 2].map(() => new GrowingArray(Float64Array));
  await table.forEachRow((row) => {
    const estimate = row.numberOrMissing(estimateColumn, request.betahat);
    const error = commonError ?? row.numberOrMissing(errorColumn, request.sebetahat);
    if (error < 0) throw row.error('NEGATIVE_SE', `the standard error ${request.sebetahat} is negative, ${error}.`);
    names.add(row);
    estimates.push(estimate);
    if (errorColumn >= 0) errors.push(error);
    if (weightColumn < 0) return;
    const weight = Number.isFinite(estimate + error) ? row.finiteNumber(weightColumn, 'the weight') : 0;
    if (weight < 0) throw row.error('BAD_WEIGHT', `the weight is negative, ${weight}.`);
    weights.push(weight);
  });
  requireRows(table, estimates.length);
  return {
    names,
    betahat: estimates.values(),
    sebetahat: commonError ?? errors.values(),
    weights: weightColumn < 0 ? undefined : weights.values(),
  };
}

export const handler: Handler<'shrink ash'> = {
  async run(request, context) {
    const { alpha, ciLevel } = request;
    const options = { ...request.options, mode: modeOf(request.options.mode), g: await readPrior(request.g) };
    const { names, ...estimates } = await readEstimates(request);
    const fit = ash({ ...(options as AshOptions), ...estimates, alpha, ciLevel });
    for (const warning of fit.warnings) context.warn(warning);
    const n = estimates.betahat.length;
    const columns = present({
      betahat: estimates.betahat,
      sebetahat: estimates.sebetahat,
      negative_prob: fit.negativeProb,
      positive_prob: fit.positiveProb,
      lfsr: fit.lfsr,
      svalue: fit.svalue,
      lfdr: fit.lfdr,
      qvalue: fit.qvalue,
      posterior_mean: fit.posteriorMean,
      posterior_sd: fit.posteriorSd,
      ci_lower: fit.ciLower,
      ci_upper: fit.ciUpper,
    });
    writeByRow(context.output('results.tsv'), names, n, columns);
    if (request.plots) await drawShrinkage(context, estimates.betahat, fit.posteriorMean, fit.fittedG);
    const significant = countBelow(fit.lfsr, SIGNIFICANT);
    context.headline(
      `lfsr is below ${SIGNIFICANT} in ${significant} of ${plural(n, 'row')}; pi0 is ${fit.pi0.toPrecision(3)}.`,
    );
    const { nUsed, loglik, logLr, penalizedLoglik, mode, pi0, iterations, converged, pointmass, prior } = fit;
    return {
      formatVersion: FORMAT_VERSION,
      n,
      nUsed,
      loglik,
      logLr,
      penalizedLoglik,
      mode,
      pi0,
      fittedG: priorMessage(fit.fittedG),
      iterations,
      converged,
      alpha,
      options: { ...request.options, pointmass, prior },
    };
  },
};
