import type { SmultixcanRequest } from '@locusmesh/contracts';
import { badFile, badInput, plural, quote } from '@locusmesh/errors';
import { type Cell, FULL_PRECISION, openTable, writeRows } from '@locusmesh/formats';
import type { Context, Handler } from '@locusmesh/runtime';
import { cutoffRule } from '@locusmesh/twas/metaxcan';
import { type Tissues, testAcrossTissues } from './across-tissues';
import { type Sources, noOverlap } from './coverage';
import { checkStatisticFlags } from './gwas-columns';
import { gwasFiles } from './gwas-files';
import { Fate, GwasMatches } from './gwas-matches';
import { JOINT_COLUMNS } from './joint-test';
import { type Gene, type Model, ModelVariants, readModel, withoutVersion } from './model-variants';
import { modelFiles, readScores, resultFiles } from './tissues';

/** By the number of each id of the models, whether it counts: it is listed, or in the GWAS with a model's alleles. */
async function countingIds(
  request: SmultixcanRequest,
  models: Model[],
  sources: Sources,
  context: Context,
): Promise<Uint8Array> {
  const { variants, matches } = sources;
  const counts = new Uint8Array(variants.ids.size);
  if (request.clearedSnps !== undefined) {
    const table = await openTable(request.clearedSnps, { knownColumns: ['rsid'] });
    const column = table.requireColumn('rsid');
    await table.forEachRow((row) => {
      const id = variants.ids.findField(row, column);
      if (id >= 0) counts[id] = 1;
    });
    if (counts.includes(1)) return counts;
    throw badFile(
      'NO_SHARED_VARIANTS',
      table,
      `it lists none of the models' variants, such as ${quote(variants.rsid[0])}.`,
    );
  }
  await matches.read(context);
  const refusals = models.flatMap((model) => noOverlap(model, sources, Fate.NoStatistic) ?? []);
  if (refusals.length === models.length) throw refusals[0];
  for (const { message } of refusals) context.warn(message);
  for (const [v, fate] of matches.fates.entries())
    if (fate >= Fate.NoStatistic) counts[variants.ids.find(variants.rsid[v])] = 1;
  return counts;
}

/** The covariance does not say which allele it counts, so models that disagree cannot both be right. */
function warnOfOppositeCoding({ byId, effectAllele, otherAllele, rsid }: ModelVariants, context: Context): void {
  const isOpposite = (v: number, w: number): boolean =>
    effectAllele[v] === otherAllele[w] && otherAllele[v] === effectAllele[w];
  const opposed = rsid.filter((_, v) => byId.next(v) >= 0 && isOpposite(v, byId.next(v)));
  if (!opposed.length) return;
  const which = `${plural(opposed.length, 'variant')}, such as ${quote(opposed[0])},`;
  context.warn(
    `The models code ${which} by opposite alleles. A gene's covariance must count the allele that its models do.`,
  );
}

function checkFlags(request: SmultixcanRequest): void {
  cutoffRule(request);
  if (request.clearedSnps === undefined) gwasFiles(request.gwas);
  if (request.metaxcanFolder !== undefined) return;
  if (request.clearedSnps !== undefined)
    throw badInput(
      'MISSING_OPTION',
      '--cleared_snps needs --metaxcan_folder, since there is then no GWAS to give z-scores.',
    );
  checkStatisticFlags(request.gwas);
}

async function readModels(
  paths: Map<string, string>,
  variants: ModelVariants,
  request: SmultixcanRequest,
  context: Context,
): Promise<Model[]> {
  const models: Model[] = [];
  for (const [name, path] of paths) {
    models.push({ ...(await readModel(path, variants, request.modelDbSnpKey)), name });
    context.progress('Reading the models', models.length, paths.size);
  }
  return models;
}

function genesByTissue(models: Model[], idOf: Tissues['idOf']): Tissues['genes'] {
  const genes: Tissues['genes'] = new Map();
  for (const model of models) {
    for (const gene of model.genes) {
      const id = idOf(gene.id);
      genes.set(id, (genes.get(id) ?? new Map<string, Gene>()).set(model.name, gene));
    }
  }
  return genes;
}

const rank = ({ pvalue }: Record<string, Cell>): number => (typeof pvalue === 'number' && pvalue >= 0 ? pvalue : 2);

export const handler: Handler<'twas smultixcan'> = {
  async run(request, context) {
    checkFlags(request);
    const { metaxcanFolder, gwas } = request;
    const idOf = (gene: string): string => (request.trimmedEnsembleId ? withoutVersion(gene) : gene);
    const paths = modelFiles(request);
    const results = metaxcanFolder === undefined ? undefined : resultFiles(metaxcanFolder, request, paths);
    const given = results && (await readScores(results, idOf));
    const variants = new ModelVariants();
    const models = await readModels(paths, variants, request, context);
    const genes = genesByTissue(models, idOf);
    if (given && ![...given.keys()].some((gene) => genes.has(gene))) {
      const examples = `they look like ${quote([...given.keys()].at(0) ?? '')}, and the models' like ${quote(models[0].genes[0].id)}`;
      throw badInput('IDS_DIFFER', `No gene of the results has a model: ${examples}. See --trimmed_ensemble_id.`);
    }
    warnOfOppositeCoding(variants, context);
    const sources = { variants, matches: new GwasMatches(variants, gwas), gwas };
    const counts = await countingIds(request, models, sources, context);
    const z = new Map(given ? [] : models.map((model) => [model.name, sources.matches.zScoresFor(model, context)]));
    const rows = await testAcrossTissues({ models, genes, idOf, sources, counts, given, z }, request, context);

    const table = rows.sort((a, b) => rank(a) - rank(b)).map((row) => JOINT_COLUMNS.map((column) => row[column]));
    writeRows(context.output('results.tsv'), JOINT_COLUMNS, table, { digits: FULL_PRECISION });
    const tissues = [...paths.keys()].filter((tissue) => results?.has(tissue) ?? true);
    const unpaired = [...paths.keys(), ...(results?.keys() ?? [])].filter((tissue) => !tissues.includes(tissue));
    if (unpaired.length)
      context.warn(`These tissues lack a model or results, and are in no test: ${unpaired.join(', ')}.`);
    const nWithoutCovariance = request.maxM === undefined ? Math.max(0, genes.size - rows.length) : 0;
    if (nWithoutCovariance)
      context.note(
        `There is no row for ${plural(nWithoutCovariance, 'gene')}, of whose variants none is in both the GWAS and the covariance.`,
      );
    return { tissues, nGenes: rows.length, nTested: rows.filter((row) => rank(row) <= 1).length, nWithoutCovariance };
  },
};
