import { type Random, sum, twoSidedP } from '@locusmesh/math';
import { type CtwasRegion, ctwas, spredixcan } from '@locusmesh/twas';
import { LD_SOURCES, type Locus, type Reference, drawScores } from './loci';
import { Scorer } from './tallies';

/** Weights on standardised variants, under which predicted expression has unit variance in sample. */
interface Gene {
  variants: number[];
  weights: number[];
}

const CIS_VARIANTS = 40;
const MOST_WEIGHTS = 5;
const GENES_PER_REGION = 5;
const REGIONS = 400;
const CAUSAL_SHARE = { genes: 0.02, variants: 0.0005 };
/** On the scale of z. */
const EFFECT_SD = 6;
const TEST_LEVELS = [0.05, 0.001];
const FAMILY_LEVEL = 0.05;
const HIGH_PIP = 0.8;

function drawGene({ in_sample: { ld } }: Locus, random: Random): Gene {
  const window = Math.min(CIS_VARIANTS, ld.rows);
  const first = random.integer(ld.rows - window + 1);
  const variants = random.sample(window, 1 + random.integer(MOST_WEIGHTS)).map((offset) => first + offset);
  const drawn = variants.map(() => random.normal());
  const variance = sum(
    variants.flatMap((j, a) => variants.map((k, b) => drawn[a] * drawn[b] * ld.data[j * ld.rows + k])),
  );
  return { variants, weights: drawn.map((weight) => weight / Math.sqrt(variance)) };
}

const drawGenes = (locus: Locus, random: Random): Gene[] =>
  Array.from({ length: GENES_PER_REGION }, () => drawGene(locus, random));

/** S-PrediXcan's p-value, from weights and covariances on the scale of dosages, as a PredictDB model has them. */
function testGene({ variants, weights }: Gene, z: Float64Array, locus: Locus, { ld, deviations }: Reference): number {
  return spredixcan({
    weights: variants.map((j, k) => weights[k] / locus.in_sample.deviations[j]),
    z: variants.map((j) => z[j]),
    covariance: variants.map((j) => variants.map((k) => deviations[j] * deviations[k] * ld.data[j * ld.rows + k])),
  }).pvalue;
}

/** Tests genes against a trait on which nothing acts. */
export function calibrateSpredixcan(loci: Locus[], random: Random): Scorer[] {
  const scorers = LD_SOURCES.map((source) => new Scorer('spredixcan', source));
  for (let region = 0; region < REGIONS; region++) {
    const locus = loci[region % loci.length];
    const z = drawScores(locus, new Float64Array(locus.in_sample.ld.rows), random);
    for (const gene of drawGenes(locus, random)) {
      for (const [i, source] of LD_SOURCES.entries()) {
        const p = testGene(gene, z, locus, locus[source]);
        for (const level of TEST_LEVELS) scorers[i].count(`type_1_error_${level}`, p < level, level);
      }
    }
  }
  return scorers;
}

/** Both genes and variants act on the trait, so that a gene can be associated through LD alone. */
function drawRegion(id: string, locus: Locus, random: Random): CtwasRegion & { isCausal: boolean[] } {
  const { ld } = locus.in_sample;
  const drawEffect = (share: number): number => (random.uniform() < share ? EFFECT_SD * random.normal() : 0);
  const genes = drawGenes(locus, random);
  const geneEffects = genes.map(() => drawEffect(CAUSAL_SHARE.genes));
  const effects = new Float64Array(ld.rows).map(() => drawEffect(CAUSAL_SHARE.variants));
  for (const [g, { variants, weights }] of genes.entries()) {
    for (const [k, j] of variants.entries()) effects[j] += geneEffects[g] * weights[k];
  }
  return {
    id,
    ld,
    z: drawScores(locus, effects, random),
    genes: genes.map((gene, g) => ({ ...gene, id: `${id}.${g}`, context: 'simulated', type: 'expression' })),
    isCausal: geneEffects.map((effect) => effect !== 0),
  };
}

function countCall(scorer: Scorer, isCalled: boolean, isCausal: boolean, bound: number): void {
  if (isCalled) scorer.count('false_discovery_rate', !isCausal, bound);
  if (isCausal) scorer.count('power', isCalled);
}

/** cTWAS on one genome, with priors that it estimates, beside a TWAS of the same genes at Bonferroni's level. */
export function calibrateCtwas(loci: Locus[], random: Random): Scorer[] {
  const regions = Array.from({ length: REGIONS }, (_, i) => drawRegion(`${i}`, loci[i % loci.length], random));
  const [causalTwas, plainTwas] = [new Scorer('ctwas'), new Scorer('twas')];
  const results = causalTwas.attempt(() => ctwas({ regions }))?.regions ?? [];
  for (const [i, { geneZ, fit }] of results.entries()) {
    for (const [g, isCausal] of regions[i].isCausal.entries()) {
      countCall(causalTwas, (fit?.pip[g] ?? 0) > HIGH_PIP, isCausal, 1 - HIGH_PIP);
      if (fit) causalTwas.countProbability('pip', fit.pip[g], isCausal);
      countCall(plainTwas, twoSidedP(geneZ[g]) < FAMILY_LEVEL / (REGIONS * GENES_PER_REGION), isCausal, FAMILY_LEVEL);
    }
  }
  return [causalTwas, plainTwas];
}
