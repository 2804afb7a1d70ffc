import type { PredixcanRequest } from '@locusmesh/contracts';
import { badInput } from '@locusmesh/errors';
import { FULL_PRECISION, writeColumns, writeRows } from '@locusmesh/formats';
import { sum } from '@locusmesh/math';
import type { Context, Handler } from '@locusmesh/runtime';
import { type PredixcanInput, predixcan } from '@locusmesh/twas';
import { usablePeople } from '@locusmesh/twas/metaxcan';
import { LOW_SHARE } from './coverage';
import { ModelVariants, readModel } from './model-variants';
import { openGenotypes, readPeopleColumns } from './people';
import { type Prediction, predict } from './prediction';

type Regression = Omit<PredixcanInput, 'expression'>;

async function readRegression(
  request: PredixcanRequest,
  ids: string[],
  context: Context,
): Promise<Regression | undefined> {
  const {
    inputPhenosFile: file,
    inputPhenosColumn: column,
    inputPhenosNaValues: codes,
    covariatesFile,
    mode,
  } = request;
  if (file === undefined && column === undefined && !request.output) return undefined;
  if (file === undefined || column === undefined)
    throw badInput('MISSING_OPTION', 'An association needs both --input_phenos_file and --input_phenos_column.');
  if ((covariatesFile === undefined) !== (request.covariates.length === 0))
    throw badInput('MISSING_OPTION', 'Give --covariates_file and --covariates together.');
  const people = { ids, missingCodes: codes.length ? codes : ['-999'] };
  const [trait] = await readPeopleColumns(file, [column], people, context);
  const covariates =
    covariatesFile === undefined ? [] : await readPeopleColumns(covariatesFile, request.covariates, people, context);
  usablePeople({ trait, covariates, mode });
  return { trait, covariates, mode };
}

function writeAssociations(predicted: Prediction[], regression: Regression, context: Context): void {
  const { genes, nSamples, warnings } = predixcan({
    ...regression,
    expression: predicted.map(({ expression }) => expression),
  });
  for (const warning of warnings) context.warn(warning);
  const rank = (pvalue: number): number => (Number.isNaN(pvalue) ? 2 : pvalue);
  const rows = genes
    .map((result, g) => ({ ...result, id: predicted[g].gene.id }))
    .sort((a, b) => rank(a.pvalue) - rank(b.pvalue))
    .map(({ id, effect, se, zscore, pvalue, converged }) => {
      return [id, effect, se, zscore, pvalue, nSamples, converged ? undefined : 'MLE_did_not_converge'];
    });
  const header = ['gene', 'effect', 'se', 'zscore', 'pvalue', 'n_samples', 'status'];
  writeRows(context.output('association.tsv'), header, rows, { digits: FULL_PRECISION });
}

export const handler: Handler<'twas predixcan'> = {
  async run(request, context) {
    const { panels, samples } = await openGenotypes(request);
    const regression = await readRegression(request, samples.ids, context);
    const variants = new ModelVariants();
    const model = await readModel(request.modelDbPath, variants, request.modelDbSnpKey);
    const predictions = await predict(model, variants, panels, request, context);
    const predicted = predictions.filter(({ used }) => used);

    const columns = predicted.map(({ gene, expression }): [string, Float64Array] => [gene.id, expression]);
    writeColumns(context.output('predicted.tsv'), [['FID', samples.familyIds], ['IID', samples.ids], ...columns]);
    const header = ['gene', 'gene_name', 'n_snps_in_model', 'n_snps_used', 'pred_perf_r2', 'pred_perf_pval'];
    const rows = predictions.map(({ gene, used }) => [
      gene.id,
      gene.name,
      gene.nSnpsInModel,
      used || NaN,
      gene.r2,
      gene.pValue,
    ]);
    writeRows(context.output('prediction_summary.tsv'), header, rows, { digits: FULL_PRECISION });
    if (regression) writeAssociations(predicted, regression, context);

    const nWeights = sum(predictions.map(({ gene }) => gene.weights.length));
    const nWeightsUsed = sum(predictions.map(({ used }) => used));
    const text = `${Number(((100 * nWeightsUsed) / nWeights).toPrecision(3))}% of the model's SNPs used (${nWeightsUsed} of ${nWeights}).`;
    if (nWeightsUsed < LOW_SHARE * nWeights)
      context.warn(`${text} The others are not in the genotypes with the model's alleles.`);
    else context.note(text);
    return { nSamples: samples.ids.length, nGenes: predicted.length, nWeights, nWeightsUsed };
  },
};
