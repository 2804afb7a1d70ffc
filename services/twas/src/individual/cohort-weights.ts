// A model's weights, put on the variants and alleles of a cohort's genotypes.
import type { ImputeExpressionRequest } from '@locusmesh/contracts';
import { badFile, quote } from '@locusmesh/errors';
import { forEachFusionModel, weightsOf } from '@locusmesh/formats/fusion';
import { IdIndex } from '@locusmesh/formats/ids';
import type { Panel } from '@locusmesh/formats/panel';
import { type ModelWeight, readPredictDb } from '@locusmesh/formats/predictdb';
import { isPalindromic, matchAlleles } from '@locusmesh/genetics';
import type { Genotypes } from '@locusmesh/genetics/genotypes';
import type { Context } from '@locusmesh/runtime';
import { isFusionFolder } from '../fusion-files';
import type { Losses } from '../losses';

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

export interface ImputedGene {
  id: string;
  chrom: string;
  p0: number;
  p1: number;
  terms: { variant: Found; weight: number }[];
}

export async function readWeights(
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
export async function findVariants(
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

export function matchGene(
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
