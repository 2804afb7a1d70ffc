import type { ModelCoverage, SpredixcanRequest } from '@locusmesh/contracts';
import { badFile, badInput, plural, quote } from '@locusmesh/errors';
import { FULL_PRECISION, TableWriter, writeRows } from '@locusmesh/formats';
import type { Context, Handler } from '@locusmesh/runtime';
import { type Sources, noOverlap, reportCoverage } from './coverage';
import { testGenes } from './gene-tests';
import { checkStatisticFlags } from './gwas-columns';
import { gwasFiles } from './gwas-files';
import { FATES, Fate, GwasMatches } from './gwas-matches';
import { type Model, ModelVariants, readModel } from './model-variants';
import { type GeneResult, byEvidence, geneIdIn, resultColumns } from './spredixcan-tables';

const CSV = { separator: ',', digits: FULL_PRECISION };
const VARIANT_HEADER = ['model', 'gene', 'variant', 'effect_allele', 'other_allele', 'weight', 'z', 'beta', 'status'];

function checkFlags(request: SpredixcanRequest, context: Context): void {
  const { modelDbPath, covariance, singleSnpModel, gwas } = request;
  if (!modelDbPath.length) throw badInput('MISSING_OPTION', '--model_db_path is required: a PredictDB model.');
  if (!singleSnpModel && covariance.length !== modelDbPath.length) {
    const counts = `${plural(modelDbPath.length, 'model')} and ${plural(covariance.length, 'covariance')}`;
    throw badInput('MISSING_OPTION', `Give a --covariance for each model, or --single_snp_model; there are ${counts}.`);
  }
  checkStatisticFlags(gwas);
  gwasFiles(gwas);
  if ((request.gwasN === undefined) !== (request.gwasH2 === undefined))
    context.warn('Inflation is not corrected, because that takes both --gwas_N and --gwas_h2.');
  if (
    request.weightDbPath.length &&
    gwas.effectAlleleColumn === undefined &&
    gwas.nonEffectAlleleColumn === undefined
  ) {
    context.warn(
      'A1 is taken as the effect allele. MetaXcan of 2016 took A2; give --a1_column A1 --a2_column A2 for its signs.',
    );
  }
}

function checkModel(model: Model, request: SpredixcanRequest, context: Context): void {
  const several = request.singleSnpModel && model.genes.find(({ variants }) => variants.length > 1);
  if (several) {
    const cause = `${quote(several.id)} has ${several.variants.length} variants, but --single_snp_model allows one.`;
    throw badFile('BAD_OPTION', model, cause);
  }
  if (request.gwasN === undefined || request.gwasH2 === undefined) return;
  if (!model.hasPhi) {
    const cause =
      'the correction for inflation needs a column phi, which this model lacks; leave out --gwas_N and --gwas_h2.';
    throw badFile('MISSING_COLUMN', model, cause);
  }
  const lacking = model.genes.filter(({ phi }) => phi === undefined).length;
  if (lacking) context.warn(`${model.path} has no phi for ${plural(lacking, 'gene')}, whose zscore and pvalue are NA.`);
}

async function readModels(request: SpredixcanRequest, variants: ModelVariants, context: Context): Promise<Model[]> {
  const models: Model[] = [];
  for (const path of request.modelDbPath) {
    const model = await readModel(path, variants, request.modelDbSnpKey);
    checkModel(model, request, context);
    const isTaken = (name: string): boolean => models.some((other) => other.name.toLowerCase() === name.toLowerCase());
    let { name } = model;
    for (let copy = 2; isTaken(name); copy++) name = `${model.name}-${copy}`;
    models.push({ ...model, name });
  }
  return models;
}

function writeVariants(
  writer: TableWriter,
  { model, results, z }: { model: Model; results: GeneResult[]; z: Float64Array },
  { variants, matches }: Sources,
  request: SpredixcanRequest,
): void {
  const usedBy = new Map(results.map(({ gene, used }) => [gene, new Set(used)]));
  for (const gene of model.genes) {
    for (const [i, v] of gene.variants.entries()) {
      const fate = usedBy.get(gene)?.has(i) ? Fate.Used : matches.fates[v];
      const variant = [variants.rsid[v], variants.effectAllele[v], variants.otherAllele[v]];
      writer.row([
        model.name,
        geneIdIn(request, gene.id),
        ...variant,
        gene.weights[i],
        z[v],
        matches.beta[v],
        FATES[fate],
      ]);
    }
  }
}

export const handler: Handler<'twas spredixcan'> = {
  async run(given, context) {
    const request = { ...given, modelDbPath: [...given.modelDbPath, ...given.weightDbPath] };
    checkFlags(request, context);
    const variants = new ModelVariants();
    const models = await readModels(request, variants, context);
    const matches = new GwasMatches(variants, request.gwas);
    await matches.read(context);
    const sources = { variants, matches, gwas: request.gwas };
    for (const model of models) {
      const refusal = noOverlap(model, sources, Fate.NotInCovariance);
      if (refusal) throw refusal;
    }

    const columns = resultColumns(request);
    const header = columns.map(([name]) => name);
    const isOne = models.length === 1;
    const table = new TableWriter(context.output('results.csv'), isOne ? header : ['model', ...header], CSV);
    const listing = request.variantsOutput
      ? new TableWriter(context.output('variants.tsv'), VARIANT_HEADER)
      : undefined;
    const coverages: ModelCoverage[] = [];
    for (const [i, whole] of models.entries()) {
      const z = matches.zScoresFor(whole, context);
      const inGwas = whole.genes.filter((gene) => gene.variants.some((variant) => !Number.isNaN(z[variant])));
      const model = request.maxR === undefined ? whole : { ...whole, genes: inGwas.slice(0, request.maxR) };
      const covariance = request.singleSnpModel ? undefined : request.covariance[i];
      const results = (await testGenes(model, covariance, { ...sources, z }, context)).sort(byEvidence);
      const rows = results.map((result) => columns.map(([, cell]) => cell(result)));
      for (const row of rows) table.row(isOne ? row : [model.name, ...row]);
      if (!isOne) writeRows(context.output(`models/${model.name}.csv`), header, rows, CSV);
      if (listing) writeVariants(listing, { model, results, z }, sources, request);
      const fates = matches.fates.slice();
      for (const { gene, used } of results) for (const place of used) fates[gene.variants[place]] = Fate.Used;
      coverages.push(reportCoverage(model, fates, results.length, context));
    }
    table.close();
    listing?.close();
    return { models: coverages };
  },
};
