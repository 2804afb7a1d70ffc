import type { ImputeExpressionRequest } from '@locusmesh/contracts';
import { badFile, plural, quote } from '@locusmesh/errors';
import { writeColumns, writeRows, TableWriter } from '@locusmesh/formats';
import { forEachFusionModel, weightsOf } from '@locusmesh/formats/fusion';
import { IdIndex } from '@locusmesh/formats/ids';
import type { Panel } from '@locusmesh/formats/panel';
import { type ModelWeight, readPredictDb } from '@locusmesh/formats/predictdb';
import { compareChromosomes, isPalindromic, matchAlleles } from '@locusmesh/genetics';
import type { Genotypes } from '@locusmesh/genetics/genotypes';
import type { Context, Handler } from '@locusmesh/runtime';
import { filesBesideFusionFolder, isFusionFolder } from '../fusion-files';
import { Losses } from '../losses';
import { openCohort } from './cohort';

interface GeneWeights {
  id: string;
  weights: ModelWeight[];
  /** Only the largest weight counts. */
  isTopOnly: boolean;
}

/** A variant of the cohort that some model names. */
interface Found {
  chrom: string;
  pos: number;
  counted: string;
  other: string;
  genotypes: Genotypes;
}

interface ImputedGene {
  id: string;
  chrom: string;
  p0: number;
  p1: number;
  terms: { variant: Found; weight: number }[];
}

async function readWeights(
  { weights: path, method }: ImputeExpressionRequest,
  losses: Losses,
  context: Context,
): Promise<GeneWeights[]> {
  const nonZero = (weights: ModelWeight[]): ModelWeight[] => weights.filter(({ weight }) => weight !== 0);
  if (!isFusionFolder(path))
    return (await readPredictDb(path)).genes.map(({ id, weights }) => ({
      id,
      weights: nonZero(weights),
      isTopOnly: false,
    }));
  const genes: GeneWeights[] = [];
  const methods = new Set<string>();
  await forEachFusionModel(
    path,
    (name) => context.linked(path, name),
    (id, model) => {
      const chosen = method === 'best' ? model.largestRsq : method;
      const weights = weightsOf(model, chosen);
      for (const name of model.methods) methods.add(name);
      if (weights) genes.push({ id, weights: nonZero(weights), isTopOnly: chosen === 'top1' });
      else losses.add('genes_without_model');
    },
  );
  if (genes.length) return genes;
  throw badFile(
    'BAD_OPTION',
    { path },
    `no gene has the model ${quote(method)}; --method can be ${[...methods].join(', ')} or best.`,
  );
}

/** Of a repeated id, the first counts. */
async function findVariants(
  genes: GeneWeights[],
  panels: Panel[],
  path: string,
  context: Context,
): Promise<(id: string) => Found | undefined> {
  const ids = new IdIndex();
  for (const { weights } of genes) for (const { rsid } of weights) ids.add(rsid);
  const found = new Map<number, Found>();
  let example = '';
  for (const [i, panel] of panels.entries()) {
    const onProgress = (share: number): void =>
      context.progress('Reading genotypes', Math.floor((100 * (i + share)) / panels.length), 100);
    await panel.scan({ onProgress }, (site) => {
      example ||= site.id;
      const number = ids.find(site.id);
      if (number < 0 || found.has(number) || site.isMultiallelic) return;
      const { chrom, pos, counted, other } = site;
      found.set(number, { chrom, pos, counted, other, genotypes: site.genotypes().copy() });
    });
  }
  if (found.size || !ids.size) return (id) => found.get(ids.find(id));
  const cause = `no weight is on a variant of the genotypes: its ids look like ${quote(ids.id(0))}, and theirs like ${quote(example)}.`;
  throw badFile('NO_SHARED_VARIANTS', { path }, cause);
}

function matchGene(
  { id, weights, isTopOnly }: GeneWeights,
  find: (id: string) => Found | undefined,
  losses: Losses,
): ImputedGene | [] {
  const drop = (cause: string): [] => {
    losses.add(cause);
    return [];
  };
  const oriented = weights.flatMap(
    ({ rsid, effectAllele, otherAllele, weight }): { variant?: Found; weight: number } | [] => {
      const variant = find(rsid);
      if (!variant) return { weight };
      if (isPalindromic(effectAllele, otherAllele)) return drop('weights_strand_ambiguous');
      const match = matchAlleles(effectAllele, otherAllele, variant.counted, variant.other, true);
      return match ? { variant, weight: match.sign * weight } : drop('weights_other_alleles');
    },
  );
  const chosen = isTopOnly ? oriented.sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight)).slice(0, 1) : oriented;
  const terms = chosen.flatMap(({ variant, weight }) => {
    if (!variant) return drop('weights_not_in_genotypes');
    return variant.genotypes.moments().squares > 0 ? { variant, weight } : drop('weights_constant');
  });
  if (!terms.length) return drop('genes_without_weights');
  const { chrom } = terms[0].variant;
  if (terms.some(({ variant }) => variant.chrom !== chrom)) return drop('genes_on_several_chromosomes');
  const positions = terms.map(({ variant }) => variant.pos);
  return { id, chrom, p0: Math.min(...positions), p1: Math.max(...positions), terms };
}

function expressionOf({ terms }: ImputedGene, isStandardised: boolean, people: number): Float64Array {
  const [expression, term] = [new Float64Array(people), new Float64Array(people)];
  for (const { variant, weight } of terms) {
    const { mean, squares } = variant.genotypes.moments();
    variant.genotypes.dosagesInto(term, mean, isStandardised ? weight / Math.sqrt(squares / (people - 1)) : weight, 0);
    for (let i = 0; i < people; i++) expression[i] += term[i];
  }
  return expression;
}

function writeExpression(path: string, columns: Float64Array[]): void {
  const writer = new TableWriter(path, []);
  for (let i = 0; i < columns[0].length; i++) {
    for (const column of columns) writer.number(column[i]);
    writer.endRow();
  }
  writer.close();
}

export const handler: Handler<'twas impute-expression'> = {
  linkedFiles: async ({ weights }) => ({ [weights]: await filesBesideFusionFolder(weights) }),

  async run(request, context) {
    const losses = new Losses();
    const { panels, sampleIds } = await openCohort(request.pgen);
    const models = await readWeights(request, losses, context);
    const find = await findVariants(models, panels, request.weights, context);
    const genes = models
      .flatMap((model) => matchGene(model, find, losses))
      .sort((a, b) => compareChromosomes(a.chrom, b.chrom));
    if (!genes.length) {
      const cause =
        'no gene keeps a weight: each is 0, or on a variant that is absent, constant, A/T or C/G, or has other alleles.';
      throw badFile('NO_SHARED_VARIANTS', { path: request.weights }, cause);
    }
    const mismatched = losses.of('weights_other_alleles');
    if (mismatched) context.warn(`Dropped ${plural(mismatched, 'weight')} whose alleles are not the genotypes'.`);

    const isStandardised = isFusionFolder(request.weights);
    const table: [string, ArrayLike<number | string>][] = [['sample', sampleIds]];
    for (const chrom of new Set(genes.map((gene) => gene.chrom))) {
      const own = genes.filter((gene) => gene.chrom === chrom);
      const columns = own.map((gene) => expressionOf(gene, isStandardised, sampleIds.length));
      const name = `chr${encodeURIComponent(chrom)}`;
      writeExpression(context.output(`${name}.expr${request.compress ? '.gz' : ''}`), columns);
      writeRows(
        context.output(`${name}.exprvar`),
        ['chrom', 'id', 'p0', 'p1'],
        own.map(({ id, p0, p1 }) => [chrom, id, p0, p1]),
      );
      if (request.table) for (const [g, { id }] of own.entries()) table.push([id, columns[g]]);
    }
    writeRows(
      context.output('genes.tsv'),
      ['id', 'chrom', 'p0', 'p1'],
      genes.map(({ id, chrom, p0, p1 }) => [id, chrom, p0, p1]),
    );
    if (request.table) writeColumns(context.output('expression.tsv'), table);
    context.note(`Imputed ${genes.length} of ${plural(models.length + losses.of('genes_without_model'), 'gene')}.`);
    return { nSamples: sampleIds.length, nGenes: genes.length, dropped: losses.counts };
  },
};
