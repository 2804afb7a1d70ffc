import { badInput } from '@locusmesh/errors';
import {
  type Random,
  dot,
  maximum,
  median,
  studentLogCdf,
  sum,
  twoSidedP,
  withAsyncKernelScope,
} from '@locusmesh/math';
import { type Scan, drawCohort, scaleToUnitVariance, scanTrait, traitOf } from './cohort';
import { checkCausalCount, drawCausalCount, drawEffects } from './effects';
import { type GwasTruth, drawFastGwas, drawStandardGwas } from './gwas';
import { type TwasLocus, scoreVariance } from './locus';
import { type ExternalFit, fitWeights } from './weights';

/** Named as the flags of `simulate twas`. */
export interface TwasDesign {
  ngwas: number;
  nqtl: number;
  ncausal: string;
  eqtlH2: number;
  h2ge: number;
  linearModel: string;
  fastGwasSim: boolean;
  indepGwas: boolean;
  h2gGwas: number;
}

export interface TwasOutcome {
  nDrawn: number;
  nCausal: number;
  nNonzero: number;
  h2gHat: number;
  minGwasP: number;
  meanGwasChi2: number;
  medianGwasChi2: number;
  twasZ: number;
  twasP: number;
  alpha: number;
}

/** Effects are per standard deviation of genotype. */
export interface SimulatedTwas {
  outcome: TwasOutcome;
  traitEffects: Float64Array;
  gwas: Scan;
  eqtlEffects: Float64Array;
  eqtl: Scan;
  weights: Float64Array;
}

/** Refuses what no single flag's bounds can. */
export function checkDesign({ ncausal, eqtlH2, h2ge, indepGwas }: TwasDesign, variants: number): void {
  checkCausalCount(ncausal, variants);
  if (eqtlH2 > 0 || h2ge === 0 || indepGwas) return;
  const cause = `expression has no genetic part that could explain ${h2ge} of the trait`;
  throw badInput('BAD_OPTION', `With --eqtl-h2 0, ${cause}; raise --eqtl-h2 or set --h2ge 0.`);
}

/** About how many multiplications one replicate takes, counting a random draw as a hundred. */
export function replicateWork({ ngwas, nqtl, fastGwasSim }: TwasDesign, variants: number): number {
  const cohorts = nqtl + (fastGwasSim ? 0 : Math.min(ngwas, variants));
  return cohorts * variants * (variants / 2 + 100) + nqtl * 1000 * (variants + 100) + 2 * Math.min(nqtl, variants) ** 3;
}

interface Truth {
  nDrawn: number;
  eqtlEffects: Float64Array;
  alpha: number;
  trait: GwasTruth;
}

function drawTruth({ gwas: { ld } }: TwasLocus, design: TwasDesign, random: Random): Truth {
  const { eqtlH2, h2ge, h2gGwas, indepGwas } = design;
  const nDrawn = drawCausalCount(design.ncausal, ld.rows, random);
  const eqtlEffects = drawEffects(ld, nDrawn, eqtlH2, random);
  const sign = random.uniform() < 0.5 ? -1 : 1;
  const alpha = indepGwas || h2ge === 0 ? 0 : sign * Math.sqrt(h2ge / eqtlH2);
  const effects = indepGwas
    ? drawEffects(ld, nDrawn, h2gGwas, random)
    : eqtlEffects.map((b) => (b && alpha ? alpha * b : 0));
  return {
    nDrawn,
    eqtlEffects,
    alpha,
    trait: { people: design.ngwas, effects, heritability: indepGwas ? h2gGwas : h2ge },
  };
}

function describeGwas(
  z: Float64Array,
  { fastGwasSim, ngwas }: TwasDesign,
): Pick<TwasOutcome, 'minGwasP' | 'meanGwasChi2' | 'medianGwasChi2'> {
  const chi2 = z.map((score) => score * score);
  const strongest = Math.sqrt(maximum(chi2));
  return {
    minGwasP: fastGwasSim ? twoSidedP(strongest) : 2 * Math.exp(studentLogCdf(-strongest, ngwas - 2)),
    meanGwasChi2: sum(chi2) / chi2.length,
    medianGwasChi2: median(chi2),
  };
}

const countNonzero = (values: Float64Array): number => values.filter((value) => value !== 0).length;

/** One eQTL study, one GWAS and their TWAS, by the model of twas_sim (Wang et al. 2023). */
export async function simulateTwas(
  locus: TwasLocus,
  design: TwasDesign,
  random: Random,
  external?: ExternalFit,
): Promise<SimulatedTwas> {
  checkDesign(design, locus.testLd.rows);
  const { nDrawn, eqtlEffects, alpha, trait } = drawTruth(locus, design, random);
  const gwas = (design.fastGwasSim ? drawFastGwas : drawStandardGwas)(locus.gwas, trait, random);
  const { eqtl, weights, heritability } = await withAsyncKernelScope(async () => {
    const cohort = drawCohort(locus.eqtl, design.nqtl, random);
    const expression = traitOf(cohort, eqtlEffects, design.eqtlH2);
    const scan = scanTrait(cohort, expression);
    scaleToUnitVariance(expression, design.nqtl);
    const data = { genotypes: cohort.genotypes, expression, trueEffects: eqtlEffects };
    return { eqtl: scan, ...(await fitWeights(design.linearModel, data, random, external)) };
  });

  const z = gwas.beta.map((beta, j) => beta / gwas.se[j]);
  const [nCausal, nNonzero] = [countNonzero(eqtlEffects), countNonzero(weights)];
  const twasZ = nNonzero ? dot(weights, z) / Math.sqrt(scoreVariance(locus.testLd, weights)) : 0;
  const test = { twasZ, twasP: nNonzero ? twoSidedP(twasZ) : 1 };
  const outcome = { nDrawn, nCausal, nNonzero, h2gHat: heritability, alpha, ...describeGwas(z, design), ...test };
  return { outcome, traitEffects: trait.effects, gwas, eqtlEffects, eqtl, weights };
}
