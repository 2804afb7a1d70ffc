// Every gene's z-score, group and region.
import type { CtwasRequest } from '@locusmesh/contracts';
import { badInput, plural, quote } from '@locusmesh/errors';
import { readVector } from '@locusmesh/formats';
import { withAsyncKernelScope } from '@locusmesh/math';
import { type Group, groupName, weightedVariance } from '@locusmesh/twas/ctwas';
import type { Span } from '../partition';
import { blockOf, readLd } from './ld-blocks';
import type { Reference } from './reference';
import { type Preparation, type Trait, readTraits } from './weights';

export interface Gene extends Trait, Group {
  id: string;
  /** Its place in the list of groups. */
  group: number;
  z: number;
  /** The first and last weighted position, and the regions that lie between them. */
  p0: number;
  p1: number;
  span: Span;
  /** The one with most of its weight. */
  region: number;
}

/** A gene's weights by region, in the regions' order. */
function splitByRegion({ variants, weights }: Trait, reference: Reference): [number, Omit<Trait, 'gene'>][] {
  const parts = new Map<number, Omit<Trait, 'gene'>>();
  for (const [k, variant] of variants.entries()) {
    const part = parts.get(reference.regions.data[variant]) ?? { variants: [], weights: [] };
    part.variants.push(variant);
    part.weights.push(weights[k]);
    parts.set(reference.regions.data[variant], part);
  }
  return [...parts].sort(([a], [b]) => a - b);
}

function placeGene(trait: Trait, { context, type }: Group, { gwas, losses }: Preparation): Gene | [] {
  const { positions, index } = gwas.reference;
  const parts = splitByRegion(trait, gwas.reference);
  const span: Span = [parts[0][0], parts[parts.length - 1][0]];
  if (index.regions[span[0]].chrom !== index.regions[span[1]].chrom) {
    losses.add('genes_on_several_chromosomes');
    return [];
  }
  const shares = parts.map(([, { weights }]) => weights.reduce((total, weight) => total + Math.abs(weight), 0));
  const places = trait.variants.map((variant) => positions.data[variant]);
  const extent = { p0: Math.min(...places), p1: Math.max(...places), span };
  const region = parts[shares.indexOf(Math.max(...shares))][0];
  return { ...trait, ...extent, id: `${trait.gene}|${context}_${type}`, context, type, group: -1, z: NaN, region };
}

/** Gives w'Rw from the reference to the genes that lack it. There is no LD between regions. */
async function addVariances(genes: Gene[], request: CtwasRequest, { gwas, context }: Preparation): Promise<void> {
  const { reference } = gwas;
  const byRegion = reference.index.regions.map((): (Omit<Trait, 'gene'> & { gene: Gene })[] => []);
  for (const gene of genes.filter(({ variance }) => variance === undefined)) {
    for (const [region, part] of splitByRegion(gene, reference)) byRegion[region].push({ ...part, gene });
  }
  for (const [region, parts] of byRegion.entries()) {
    if (!parts.length) continue;
    if (request.snpInfo !== undefined) {
      const message = `The z-score of ${quote(parts[0].gene.id)} needs LD among its variants; give --ld-panel or --ld-map instead of --snp-info.`;
      throw badInput('MISSING_OPTION', message);
    }
    const wanted = [...new Set(parts.flatMap(({ variants }) => variants))];
    const places = new Map(wanted.map((variant, place) => [variant, place]));
    const { ldPanel: panel, ldFormat: format } = request;
    await withAsyncKernelScope(async () => {
      const source = panel === undefined ? { file: reference.ldFiles[region], format } : { panel };
      const ld = await readLd(source, blockOf(reference, region, wanted));
      for (const { gene, variants, weights } of parts) {
        const variance = weightedVariance(ld, { variants: variants.map((v) => places.get(v) as number), weights });
        gene.variance = (gene.variance ?? 0) + variance;
      }
    });
    context.progress('Computing gene z-scores', region + 1, byRegion.length);
  }
}

async function withScores(genes: Gene[], request: CtwasRequest, preparation: Preparation): Promise<Gene[]> {
  const { gwas, options, losses } = preparation;
  if (options.zGene === undefined) {
    await addVariances(genes, request, preparation);
    for (const gene of genes) {
      const score = gene.variants.reduce((total, variant, k) => total + gene.weights[k] * gwas.z[variant], 0);
      gene.z = score / Math.sqrt(gene.variance ?? NaN);
    }
  } else {
    const { ids, values } = await readVector(options.zGene, 'z');
    const given = new Map(ids.map((id, i) => [id, values[i]]));
    for (const gene of genes) gene.z = given.get(gene.id) ?? NaN;
    if (!genes.some(({ id }) => given.has(id))) {
      const examples = `its ids look like ${quote(ids[0])}, and the genes' like ${quote(genes[0].id)}`;
      throw badInput('IDS_DIFFER', `${options.zGene} names no gene: ${examples}.`);
    }
  }
  const scored = genes.filter(({ z }) => Number.isFinite(z));
  losses.add('genes_without_z', genes.length - scored.length);
  return scored;
}

function largeGroups(genes: Gene[], all: Group[], { options, losses, context }: Preparation): Group[] {
  const sizes = all.map((group) => genes.filter((gene) => groupName(gene) === groupName(group)).length);
  const isLarge = sizes.map((size) => size >= Math.max(1, options.minGroupSize));
  const small = all.flatMap((group, k) => (isLarge[k] ? [] : `${groupName(group)} (${plural(sizes[k], 'gene')})`));
  const rule = `--min-group-size is ${options.minGroupSize}`;
  if (!isLarge.includes(true)) {
    const advice = 'Use the whole genome, or lower it and give the priors.';
    throw badInput(
      'GROUPS_TOO_SMALL',
      `Every group has too few genes to estimate a prior: ${small.join(', ')}; ${rule}. ${advice}`,
    );
  }
  if (small.length) context.warn(`Left out ${small.join(', ')}, because ${rule}.`);
  for (const [k, size] of sizes.entries()) if (!isLarge[k]) losses.add('genes_in_small_groups', size);
  return all.filter((_, k) => isLarge[k]);
}

export async function prepareGenes(
  request: CtwasRequest,
  preparation: Preparation,
): Promise<{ genes: Gene[]; groups: Group[] }> {
  const { weights, weightCovariances } = request;
  const placed: Gene[][] = [];
  for (const [k, set] of weights.entries()) {
    const traits = await readTraits(set.path, weightCovariances.at(k), preparation);
    placed.push(traits.flatMap((trait) => placeGene(trait, set, preparation)));
    preparation.context.progress('Reading the weights', k + 1, weights.length);
  }
  const mismatched = preparation.losses.of('weights_other_alleles');
  if (mismatched)
    preparation.context.warn(`Dropped ${plural(mismatched, 'weight')} whose alleles are not the reference's.`);
  const genes = await withScores(placed.flat(), request, preparation);
  const groups = largeGroups(genes, weights, preparation);
  const names = groups.map(groupName);
  for (const gene of genes) gene.group = names.indexOf(groupName(gene));
  return { genes: genes.filter(({ group }) => group >= 0), groups };
}
