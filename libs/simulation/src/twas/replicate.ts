import {
  type Random,
  countNonZero,
  dot,
  maximum,
  median,
  studentLogCdf,
  sum,
  twoSidedP,
  withAsyncKernelScope,
  withKernelScope,
} from '@locusmesh/math';
import { type Scan, drawCohort, scaleToUnitVariance, scanTrait, traitOf } from './cohort';
import type { TwasDesign } from './design';
import { drawCausalCount, drawEffects } from './effects';
import { type GwasTruth, drawFastGwas, drawStandardGwas } from './gwas';
import { type TwasLocus, scoreVariance } from './locus';
import { type ExternalFit, type FittedWeights, type TrainingData, fitExternally, fitWeights } from './weights';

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

interface Studies {
  truth: Truth;
  gwas: Scan;
  eqtl: Scan;
  /** In kernel arrays of the caller's scope. */
  training: TrainingData;
}

function drawStudies(locus: TwasLocus, design: TwasDesign, random: Random): Studies {
  const truth = drawTruth(locus, design, random);
  const gwas = (design.fastGwasSim ? drawFastGwas : drawStandardGwas)(locus.gwas, truth.trait, random);
  const cohort = drawCohort(locus.eqtl, design.nqtl, random);
  const expression = traitOf(cohort, truth.eqtlEffects, design.eqtlH2);
  const eqtl = scanTrait(cohort, expression);
  scaleToUnitVariance(expression, design.nqtl);
  return { truth, gwas, eqtl, training: { genotypes: cohort.genotypes, expression, trueEffects: truth.eqtlEffects } };
}

function tested(
  locus: TwasLocus,
  design: TwasDesign,
  { truth, gwas, eqtl }: Studies,
  { weights, heritability }: FittedWeights,
): SimulatedTwas {
  const { nDrawn, eqtlEffects, alpha, trait } = truth;
  const z = gwas.beta.map((beta, j) => beta / gwas.se[j]);
  const [nCausal, nNonzero] = [countNonZero(eqtlEffects), countNonZero(weights)];
  const twasZ = nNonzero ? dot(weights, z) / Math.sqrt(scoreVariance(locus.testLd, weights)) : 0;
  const test = { twasZ, twasP: nNonzero ? twoSidedP(twasZ) : 1 };
  const outcome = { nDrawn, nCausal, nNonzero, h2gHat: heritability, alpha, ...describeGwas(z, design), ...test };
  return { outcome, traitEffects: trait.effects, gwas, eqtlEffects, eqtl, weights };
}

/** One eQTL study, one GWAS and their TWAS, under a design that has been checked. */
export function simulateReplicate(locus: TwasLocus, design: TwasDesign, random: Random): SimulatedTwas {
  return withKernelScope(() => {
    const studies = drawStudies(locus, design, random);
    return tested(locus, design, studies, fitWeights(design.linearModel, studies.training, random));
  });
}

/** The same with the caller's own model for the weights. */
export function simulateWithExternalModel(
  locus: TwasLocus,
  design: TwasDesign,
  random: Random,
  external: ExternalFit,
): Promise<SimulatedTwas> {
  return withAsyncKernelScope(async () => {
    const studies = drawStudies(locus, design, random);
    return tested(locus, design, studies, await fitExternally(studies.training, external));
  });
}
