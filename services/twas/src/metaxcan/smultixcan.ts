import type { SmultixcanRequest } from '@locusmesh/contracts';
import { badFile, badInput, plural, quote } from '@locusmesh/errors';
import { type Cell, FULL_PRECISION, openTable, writeRows } from '@locusmesh/formats';
import { type GeneCovariance, forEachGeneCovariance } from '@locusmesh/formats/predictdb';
import type { Context, Handler } from '@locusmesh/runtime';
import { spredixcan } from '@locusmesh/twas';
import { cutoffRule } from '@locusmesh/twas/metaxcan';
import { gather } from '../gather';
import { type Sources, noOverlap } from './coverage';
import { type CovarianceExample, otherCovariance, placeIn } from './gene-tests';
import { checkStatisticFlags, gwasFiles } from './gwas-columns';
import { Fate, GwasMatches } from './gwas-matches';
import { JOINT_COLUMNS, type TissueModel, jointTest } from './joint-test';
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

function ownScores(
  models: Map<string, TissueModel>,
  z: Map<string, Float64Array>,
  covariance: GeneCovariance,
): Map<string, number> {
  const scores = [...models].map(([tissue, { gene, places }]): [string, number] => {
    const own = gather(z.get(tissue) as Float64Array, gene.variants);
    return [tissue, spredixcan({ weights: gene.weights, z: own, covariance: covariance.matrixOf(places) }).zscore];
  });
  return new Map(scores.filter(([, score]) => Number.isFinite(score)));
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

const rank = ({ pvalue }: Record<string, Cell>): number => (typeof pvalue === 'number' && pvalue >= 0 ? pvalue : 2);

export const handler: Handler<'twas smultixcan'> = {
  async run(request, context) {
    checkFlags(request);
    const { metaxcanFolder, gwas, snpCovariance } = request;
    const idOf = (gene: string): string => (request.trimmedEnsembleId ? withoutVersion(gene) : gene);
    const paths = modelFiles(request);
    const results = metaxcanFolder === undefined ? undefined : resultFiles(metaxcanFolder, request, paths);
    const given = results && (await readScores(results, idOf));
    const variants = new ModelVariants();
    const models: Model[] = [];
    const genes = new Map<string, Map<string, Gene>>();
    for (const [name, path] of paths) {
      const model = { ...(await readModel(path, variants, request.modelDbSnpKey)), name };
      for (const gene of model.genes)
        genes.set(idOf(gene.id), (genes.get(idOf(gene.id)) ?? new Map<string, Gene>()).set(name, gene));
      context.progress('Reading the models', models.push(model), paths.size);
    }
    if (given && ![...given.keys()].some((gene) => genes.has(gene))) {
      const examples = `they look like ${quote([...given.keys()].at(0) ?? '')}, and the models' like ${quote(models[0].genes[0].id)}`;
      throw badInput('IDS_DIFFER', `No gene of the results has a model: ${examples}. See --trimmed_ensemble_id.`);
    }
    warnOfOppositeCoding(variants, context);
    const sources = { variants, matches: new GwasMatches(variants, gwas), gwas };
    const counts = await countingIds(request, models, sources, context);
    const z = new Map(given ? [] : models.map((model) => [model.name, sources.matches.zScoresFor(model, context)]));

    const rows: Record<string, Cell>[] = [];
    let seen: CovarianceExample | undefined;
    const visit = (covariance: GeneCovariance): void => {
      const id = idOf(covariance.gene);
      const own = [...(genes.get(id) ?? [])];
      if (!seen?.isOfModel)
        seen = { gene: covariance.gene, variant: covariance.variants.id(0), isOfModel: own.length > 0 };
      const placeOf = (variant: number): number => {
        const place = counts[variants.ids.find(variants.rsid[variant])] ? placeIn(covariance, variant, sources) : -1;
        return Number.isNaN(covariance.between(place, place)) ? -1 : place;
      };
      const placed = new Map(own.map(([tissue, gene]) => [tissue, { gene, places: gene.variants.map(placeOf) }]));
      const isCovered = [...placed.values()].some(({ places }) => places.some((place) => place >= 0));
      if (!isCovered || rows.length === request.maxM) return;
      const scores = given ? (given.get(id) ?? new Map<string, number>()) : ownScores(placed, z, covariance);
      const name = own.find(([, gene]) => gene.name)?.[1].name;
      rows.push({ gene: id, gene_name: name, ...jointTest(scores, placed, covariance, request) });
    };
    await forEachGeneCovariance(snpCovariance, visit, (share) =>
      context.progress('Testing genes', Math.floor(100 * share), 100),
    );
    if (!rows.length) throw otherCovariance(snpCovariance, models[0], sources, seen);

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
