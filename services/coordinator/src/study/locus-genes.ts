// Finds the genes of each fine-mapped region, and how they relate to each other and to its variants.
import { type Panel, openPanel } from '@locusmesh/formats/panel';
import { type ModelWeight, parseVarId, readPredictDb } from '@locusmesh/formats/predictdb';
import { matchAlleles } from '@locusmesh/genetics';
import { conditionOn, unitScoreOf } from '@locusmesh/genetics/conditional';
import { dot, rowOf } from '@locusmesh/math';
import { groupBy } from '@locusmesh/math/collections';
import type { FinemappedLocus, LocusVariant, PlacedGene, StudyGene } from '@locusmesh/report/study';
import type { Context } from '@locusmesh/runtime';
import { type GwasLocus, readLocusVariants } from './associations';
import type { CheckedStudy } from './check-study';

/** A model's variants lie within 1 Mb of their gene, and so within twice that of each other. */
const MODEL_REACH = 2_000_000;

export interface ModelledGene {
  gene: StudyGene;
  weights: ModelWeight[];
}

/** The names under which a weight's variant may be found, in the order that S-PrediXcan tries them. */
function namesOf({ rsid, varId }: ModelWeight): string[] {
  const place = parseVarId(varId ?? rsid);
  return [rsid, ...(varId ? [varId] : []), ...(place ? [`${place.chrom}:${place.pos}`] : [])];
}

const namesIn = (genes: ModelledGene[]): Set<string> =>
  new Set(genes.flatMap(({ weights }) => weights.flatMap(namesOf)));

/** For a weight, its variant among these, and the weight of that variant's effect allele. */
function finderFor(
  { chrom, variants }: GwasLocus,
  wanted: Set<string>,
): (weight: ModelWeight) => { variant: LocusVariant; weight: number } | undefined {
  const byName = new Map<string, LocusVariant[]>();
  for (const variant of variants) {
    for (const name of [variant.id, `${chrom}:${variant.pos}`])
      if (wanted.has(name)) byName.set(name, [...(byName.get(name) ?? []), variant]);
  }
  return (weight) => {
    for (const variant of namesOf(weight).flatMap((name) => byName.get(name) ?? [])) {
      const match = matchAlleles(
        weight.effectAllele,
        weight.otherAllele,
        variant.effectAllele,
        variant.otherAllele,
        false,
      );
      if (match) return { variant, weight: match.sign * weight.weight };
    }
    return undefined;
  };
}

/** For each locus, the tested genes that name one of its variants. */
async function genesByLocus(
  { models }: CheckedStudy,
  loci: FinemappedLocus[],
  genes: StudyGene[],
): Promise<ModelledGene[][]> {
  const modelled: ModelledGene[] = [];
  for (const { path, context, type } of models) {
    const tested = new Map(
      genes
        .filter((gene) => gene.context === context && gene.type === type && !Number.isNaN(gene.z))
        .map((gene) => [gene.id, gene]),
    );
    for (const { id, weights } of (await readPredictDb(path)).genes) {
      const gene = tested.get(id);
      if (gene) modelled.push({ gene, weights });
    }
  }
  const named = modelled.flatMap(({ weights }, g) => weights.flatMap(namesOf).map((name) => ({ name, g })));
  const users = groupBy(named, ({ name }) => name);
  return loci.map(({ chrom, variants }) => {
    const found = new Set<number>();
    for (const { id, pos } of variants)
      for (const name of [id, `${chrom}:${pos}`]) users.get(name)?.forEach(({ g }) => found.add(g));
    return [...found].sort((a, b) => a - b).map((g) => modelled[g]);
  });
}

/** Each variant's dosages of its effect allele, which is the panel's counted one. */
async function readDosages(
  panel: Panel,
  chrom: string,
  variants: LocusVariant[],
): Promise<(variant: LocusVariant) => Float64Array> {
  const keyOf = ({
    pos,
    effectAllele,
    otherAllele,
  }: Pick<LocusVariant, 'pos' | 'effectAllele' | 'otherAllele'>): string => `${pos}:${effectAllele}:${otherAllele}`;
  const positions = new Set(variants.map(({ pos }) => pos));
  const found = await panel.variants({ chrom, from: Math.min(...positions), to: Math.max(...positions) }, ({ pos }) =>
    positions.has(pos),
  );
  const dosages = await panel.dosages(found);
  const rows = new Map(
    Array.from({ length: found.count }, (_, i) => [
      keyOf({ pos: found.pos(i), effectAllele: found.counted(i), otherAllele: found.other(i) }),
      i,
    ]),
  );
  return (variant) => rowOf(dosages, rows.get(keyOf(variant)) as number);
}

async function placeGenes(
  panel: Panel,
  locus: FinemappedLocus,
  surroundings: GwasLocus,
  candidates: ModelledGene[],
  given: LocusVariant[],
): Promise<PlacedGene[]> {
  const wanted = namesIn(candidates);
  const [findAround, findInside] = [finderFor(surroundings, wanted), finderFor(locus, wanted)];
  const indexOf = new Map(locus.variants.map((variant, j) => [variant, j]));
  const genes = candidates
    .filter(({ weights }) => weights.some(findInside))
    .map(({ gene, weights }) => ({ gene, weights, terms: weights.flatMap((weight) => findAround(weight) ?? []) }))
    .sort((a, b) => Math.abs(b.gene.z) - Math.abs(a.gene.z));
  if (!genes.length) return [];
  const dosagesOf = await readDosages(panel, locus.chrom, [
    ...given,
    ...genes.flatMap(({ terms }) => terms.map(({ variant }) => variant)),
  ]);
  const scoreOf = (terms: { variant: LocusVariant; weight: number }[]): Float64Array =>
    unitScoreOf(
      terms.map(({ variant, weight }) => ({ weight, dosages: dosagesOf(variant) })),
      panel.sampleIds.length,
    );
  const conditional = conditionOn(given.map((variant) => ({ score: scoreOf([{ variant, weight: 1 }]), z: variant.z })));
  const scores = genes.map(({ terms }) => scoreOf(terms));
  return genes.map(({ gene, weights, terms }, g) => {
    const positions = terms.map(({ variant }) => variant.pos);
    const varies = scores[g].some(Boolean);
    return {
      gene,
      start: Math.min(...positions),
      stop: Math.max(...positions),
      correlation: varies && scores[0].some(Boolean) ? dot(scores[g], scores[0]) : NaN,
      conditionalZ: varies ? conditional({ score: scores[g], z: gene.z }) : NaN,
      weights: weights.flatMap((weight) => {
        const inside = findInside(weight);
        return inside ? { ...weight, variant: indexOf.get(inside.variant) as number } : [];
      }),
    };
  });
}

/** Each locus's genes, strongest first. `givenOf` names the variants that their conditional z-scores are given. */
export async function locateGenes(
  study: CheckedStudy,
  {
    sumstats,
    loci,
    genes,
    givenOf,
  }: {
    sumstats: string;
    loci: FinemappedLocus[];
    genes: StudyGene[];
    givenOf: (locus: FinemappedLocus) => LocusVariant[];
  },
  context: Context,
): Promise<PlacedGene[][]> {
  if (study.ldPanel === undefined || !loci.length || !genes.length) return loci.map(() => []);
  const candidates = await genesByLocus(study, loci, genes);
  const wanted = namesIn(candidates.flat());
  const widened = loci.map(({ name, chrom, start, stop }) => ({
    name,
    chrom,
    start: start - MODEL_REACH,
    stop: stop + MODEL_REACH,
  }));
  const surroundings = await readLocusVariants(
    sumstats,
    widened,
    context,
    (id, chrom, pos) => wanted.has(id) || wanted.has(`${chrom}:${pos}`),
  );
  const panel = await openPanel(study.ldPanel);
  const placed: PlacedGene[][] = [];
  for (const [i, locus] of loci.entries()) {
    placed.push(await placeGenes(panel, locus, surroundings[i], candidates[i], givenOf(locus)));
    context.progress('Relating genes', i + 1, loci.length);
  }
  return placed;
}
