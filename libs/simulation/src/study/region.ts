import { type Random, axpy, dot, sum } from '@locusmesh/math';
import { type Genotypes, correlationOf, drawGenotypes, project, unitScore } from './haplotypes';

export interface SimulatedVariant {
  id: string;
  pos: number;
  countedAllele: string;
  otherAllele: string;
  frequency: number;
  /** The GWAS's z-score for the counted allele. */
  z: number;
  /** Its own effect on the trait, on the scale of z. */
  effect: number;
  /** Whether the GWAS must report it well: it is causal, or in a gene's model. */
  matters: boolean;
}

/** A gene in one context. */
export interface SimulatedGene {
  number: number;
  context: number;
  start: number;
  /** For the counted allele, in the order of the variants. */
  weights: { variant: number; weight: number }[];
  effect: number;
  /** Its association with the trait, causal or not. */
  z: number;
}

export interface RegionPlan {
  chrom: number;
  start: number;
  stop: number;
  /** How many variants and genes lie before it, which numbers its own. */
  firstVariant: number;
  firstGene: number;
  variantCount: number;
  geneCount: number;
  contexts: number;
  samples: number;
  signal: 'gene' | 'variants' | 'weak' | 'none';
}

export interface SimulatedRegion extends RegionPlan {
  name: string;
  genotypes: Genotypes;
  variants: SimulatedVariant[];
  genes: SimulatedGene[];
}

/** Transitions are about twice as common as transversions. */
const ALLELE_PAIRS = ['AG', 'GA', 'CT', 'TC', 'AG', 'GA', 'CT', 'TC', 'AC', 'CA', 'GT', 'TG', 'AT', 'CG'];
const CIS_VARIANTS = 40;
const SHARED_EQTL = 0.5;
const BYSTANDER_LD = 0.75;

function drawVariants(plan: RegionPlan, random: Random): SimulatedVariant[] {
  const spacing = (plan.stop - plan.start) / plan.variantCount;
  return Array.from({ length: plan.variantCount }, (_, j) => {
    const [countedAllele, otherAllele] = ALLELE_PAIRS[random.integer(ALLELE_PAIRS.length)];
    const pos = plan.start + Math.floor(j * spacing) + random.integer(Math.floor(spacing));
    return {
      id: `rs${1_000_001 + plan.firstVariant + j}`,
      pos,
      countedAllele,
      otherAllele,
      frequency: 0,
      z: 0,
      effect: 0,
      matters: false,
    };
  });
}

function drawGenes(plan: RegionPlan, variants: SimulatedVariant[], random: Random): SimulatedGene[] {
  const window = Math.min(CIS_VARIANTS, variants.length);
  return Array.from({ length: plan.contexts ? plan.geneCount : 0 }).flatMap((_, g) => {
    const first = random.integer(variants.length - window + 1);
    const usual = random.integer(window);
    return Array.from({ length: plan.contexts }, (_, context): SimulatedGene => {
      const drawn = random.sample(window, 2 + random.integer(4));
      const offsets = new Set(random.uniform() < SHARED_EQTL ? [usual, ...drawn.slice(1)] : drawn);
      const weights = [...offsets].map((offset) => ({ variant: first + offset, weight: drawSize(0.08, 0.3, random) }));
      return {
        number: plan.firstGene + g + 1,
        context,
        start: variants[first + (window >> 1)].pos,
        weights,
        effect: 0,
        z: 0,
      };
    });
  });
}

/** Of either sign. */
function drawSize(least: number, most: number, random: Random): number {
  return (least + (most - least) * random.uniform()) * (random.uniform() < 0.5 ? -1 : 1);
}

/** Moves a gene's strongest eQTL next to a causal gene's, so that it is associated with the trait but does nothing. */
function makeBystander(
  gene: SimulatedGene,
  causal: SimulatedGene,
  genotypes: Genotypes,
  variants: SimulatedVariant[],
): void {
  const lead = causal.weights.reduce((best, term) =>
    Math.abs(term.weight) > Math.abs(best.weight) ? term : best,
  ).variant;
  const distance = (j: number): number => Math.abs(Math.abs(correlationOf(genotypes, lead, j)) - BYSTANDER_LD);
  const nearby = [...variants.keys()].slice(Math.max(0, lead - CIS_VARIANTS), lead + CIS_VARIANTS);
  const [proxy, ...others] = nearby
    .filter((j) => !causal.weights.some(({ variant }) => variant === j))
    .sort((a, b) => distance(a) - distance(b));
  gene.weights = [
    { variant: proxy, weight: 0.35 },
    { variant: others[others.length - 1], weight: 0.06 },
  ];
}

function plantEffects({ signal, genes, variants, genotypes }: SimulatedRegion, random: Random): void {
  if (signal === 'gene' && genes.length) {
    const causal = genes[random.integer(genes.length)];
    causal.effect = drawSize(9, 13, random);
    const neighbours = genes.filter(({ number }) => number !== causal.number);
    const bystander = neighbours.find(({ context }) => context === causal.context);
    if (!bystander) return;
    makeBystander(bystander, causal, genotypes, variants);
    for (const gene of neighbours)
      if (gene.number === bystander.number) gene.start = variants[bystander.weights[0].variant].pos;
  } else if (signal !== 'none') {
    const count = signal === 'weak' ? 1 : 1 + random.integer(3);
    for (const [k, j] of random.sample(variants.length, count).entries()) {
      variants[j].effect = signal === 'weak' ? drawSize(1.5, 3, random) : drawSize(k ? 5 : 8, k ? 8 : 12, random);
    }
  }
}

/** Sets every z-score, as z ~ N(R b, R): each is a unit-length score's product with one vector over the people. */
function associate({ genes, variants, genotypes, samples }: SimulatedRegion, random: Random): void {
  const noise = random.normals(samples);
  const mean = sum(noise) / samples;
  const trait = noise.map((value) => value - mean);
  const scores = genes.map(({ weights }) => unitScore(genotypes, weights));
  for (const [g, { effect }] of genes.entries()) axpy(effect, scores[g], trait);
  for (const [variant, { effect }] of variants.entries()) {
    if (effect) axpy(effect, unitScore(genotypes, [{ variant, weight: 1 }]), trait);
  }
  for (const [j, variant] of variants.entries()) Object.assign(variant, project(genotypes, j, trait));
  for (const [g, gene] of genes.entries()) gene.z = dot(scores[g], trait);
}

export function simulateRegion(plan: RegionPlan, random: Random): SimulatedRegion {
  const variants = drawVariants(plan, random);
  const genotypes = drawGenotypes(plan.variantCount, plan.samples, random);
  const genes = drawGenes(plan, variants, random);
  const region = { ...plan, name: `${plan.chrom}_${plan.start}_${plan.stop}`, genotypes, variants, genes };
  plantEffects(region, random);
  for (const { weights } of genes) weights.sort((a, b) => a.variant - b.variant);
  const inModels = new Set(genes.flatMap(({ weights }) => weights.map(({ variant }) => variant)));
  for (const [j, variant] of variants.entries()) {
    // An A/T or C/G variant may be dropped as ambiguous, and the truth would go with it.
    if (variant.effect || inModels.has(j))
      Object.assign(variant, { matters: true, countedAllele: 'A', otherAllele: 'G' });
  }
  associate(region, random);
  return region;
}
