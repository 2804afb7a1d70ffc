import {
  twasGwasDesignDefaults,
  twasPanelsDefaults,
  twasScenarioDefaults,
  withDefaults,
} from '@locusmesh/contracts/defaults';
import { badInput } from '@locusmesh/errors';
import { type Matrix, type MatrixLike, Random, kernelMatrix, toMatrix, withKernelScope } from '@locusmesh/math';
import { type TwasDesign, checkDesign, requireRoom } from './design';
import { populationOf, ridgedLd } from './locus';
import { type SimulatedTwas, simulateReplicate } from './replicate';

const LINEAR_MODELS = ['lasso', 'enet', 'ridge', 'trueqtl'] as const;

/** Names and defaults are those of `simulate twas`. */
export interface TwasSimulationInput extends Partial<Omit<TwasDesign, 'ncausal' | 'linearModel'>> {
  /** Correlations, r, among the variants in the GWAS's population. */
  ld: MatrixLike;
  /** The same in the eQTL study's population and in the test's panel, with the same alleles counted. Default: `ld`. */
  eqtlLd?: MatrixLike;
  testLd?: MatrixLike;
  /** Added to the diagonal of each, which is then scaled back to correlations. */
  ldRidge?: number;
  /** How many variants are eQTL: 3, `'10pct'` of them, or `'3avg'` for a Poisson number with that mean. */
  ncausal?: number | string;
  linearModel?: (typeof LINEAR_MODELS)[number];
  /** Default: 1. */
  seed?: number;
}

const DEFAULTS = {
  ...twasPanelsDefaults,
  ...twasScenarioDefaults,
  ...twasGwasDesignDefaults,
  fastGwasSim: false,
  indepGwas: false,
  seed: 1,
};
/** Correlations that were rounded in a file are symmetric, and 1 on the diagonal, within this. */
const ROUNDING = 1e-3;

function checkRanges({ ngwas, nqtl, eqtlH2, h2ge, h2gGwas, linearModel }: TwasDesign, ldRidge: number): void {
  const rules: [isMet: boolean, rule: string][] = [
    [[ngwas, nqtl].every((n) => Number.isInteger(n) && n >= 3), 'ngwas and nqtl must be whole numbers of at least 3'],
    [eqtlH2 >= 0 && eqtlH2 <= 1, 'eqtlH2 must be from 0 to 1'],
    [[h2ge, h2gGwas].every((share) => share >= 0 && share < 1), 'h2ge and h2gGwas must be at least 0 and below 1'],
    [LINEAR_MODELS.some((name) => name === linearModel), `linearModel must be one of ${LINEAR_MODELS.join(', ')}`],
    [ldRidge >= 0 && ldRidge < Infinity, 'ldRidge must be a number of at least 0'],
  ];
  for (const [isMet, rule] of rules) if (!isMet) throw badInput('BAD_OPTION', `${rule}.`);
}

/** A copy in kernel memory. */
function checkedLd(given: MatrixLike, name: string, order: number): Matrix {
  const { rows, columns, data } = toMatrix(given, name);
  if (!order || rows !== order || columns !== order) {
    throw badInput('SIZES_DIFFER', `${name} is ${rows} × ${columns}, but needs a row and a column for each variant.`);
  }
  for (let i = 0; i < order; i++) {
    for (let j = 0; j <= i; j++) {
      const [r, mirror] = [data[i * order + j], i === j ? 1 : data[j * order + i]];
      if (Math.abs(r) <= 1 + ROUNDING && Math.abs(r - mirror) <= ROUNDING) continue;
      const place = `row ${i + 1}, column ${j + 1}`;
      throw badInput('BAD_LD', `${name} must be a symmetric matrix of correlations, but holds ${r} in ${place}.`);
    }
  }
  const ld = kernelMatrix(order, order);
  ld.data.set(data);
  return ld;
}

/** Simulates one eQTL study, one GWAS and their TWAS, by the model of twas_sim (Wang et al. 2023). */
export function simulateTwas(input: TwasSimulationInput): SimulatedTwas {
  const { ldRidge, seed, ...options } = withDefaults(DEFAULTS, { ...input, ncausal: input.ncausal?.toString() });
  const ld = toMatrix(input.ld, 'ld');
  checkRanges(options, ldRidge);
  requireRoom(options, ld.rows, 2 + (input.eqtlLd ? 2 : 0) + (input.testLd ? 1 : 0));
  const ridged = (given: MatrixLike, name: string): Matrix => ridgedLd(checkedLd(given, name, ld.rows), ldRidge);
  return withKernelScope(() => {
    const gwas = populationOf(ridged(ld, 'ld'));
    checkDesign(options, ld.rows);
    const eqtl = input.eqtlLd ? populationOf(ridged(input.eqtlLd, 'eqtlLd')) : gwas;
    const testLd = input.testLd ? ridged(input.testLd, 'testLd') : gwas.ld;
    return simulateReplicate({ gwas, eqtl, testLd }, options, new Random(seed, 'twas', 0, 0));
  });
}
