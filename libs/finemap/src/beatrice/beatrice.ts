import {
  type BeatriceOptionsDefaults,
  beatriceOptionsDefaults,
  beatriceRequestDefaults,
  withDefaults,
} from '@locusmesh/contracts/defaults';
import { badInput, plural } from '@locusmesh/errors';
import { type FloatArray, type Matrix, type MatrixLike, requireMemory, withKernelScope } from '@locusmesh/math';
import { isAboveEigenvalue, leastEigenvalue } from '@locusmesh/math/spectrum';
import { checkedLd } from '../core/given-ld';
import { type LdOperator, ldAmong, matrixLd } from '../core/ld-operator';
import { CausalModel } from './causal-model';
import { Family } from './family';
import { type KeySet, findKeySets, findKeys } from './key-sets';
import { widen } from './local-search';
import { type Training, logOdds, train } from './training';

export interface BeatriceStatistics extends Partial<BeatriceOptionsDefaults> {
  z: ArrayLike<number>;
  /** The sample size. Default: 5000. */
  n?: number;
  /** Each variant's prior probability of being causal. They need not sum to 1. Default: one over their number. */
  priors?: ArrayLike<number>;
  /** Called after each step of training. */
  onStep?: (step: number) => void;
}

export interface BeatriceInput extends BeatriceStatistics {
  /** Correlations (r, not r²) of the alleles that the z-scores count, in the same order. */
  ld: MatrixLike;
}

export interface BeatriceFit extends Omit<Training, 'proposals'> {
  /** Each variant's posterior inclusion probability. */
  pip: Float64Array;
  sets: KeySet[];
  /** How many configurations were weighed. */
  configurations: number;
  /** What was added to the diagonal of the LD. */
  ldShift: number;
  warnings: string[];
}

const LEAST_EIGENVALUE = 0.001;

function shiftFor(ld: Matrix<FloatArray>): number {
  return isAboveEigenvalue(ld, LEAST_EIGENVALUE) ? 0 : Math.max(0, LEAST_EIGENVALUE - leastEigenvalue(ld));
}

function modelOf(input: BeatriceStatistics & BeatriceOptionsDefaults, ld: LdOperator, shift: number): CausalModel {
  const z = Float64Array.from(input.z);
  const bad = z.findIndex((score) => !Number.isFinite(score));
  if (bad >= 0) throw badInput('MISSING_VALUE', `The z-score of variant ${bad} (from 0) is not a finite number.`);
  // A lone variant would otherwise be causal for certain.
  const priors = input.priors ? Float64Array.from(input.priors) : z.map(() => 1 / Math.max(2, z.length));
  if (priors.length !== z.length)
    throw badInput('SIZES_DIFFER', `There are ${priors.length} priors for ${z.length} z-scores.`);
  if (!priors.every((prior) => prior > 0 && prior < 1)) {
    throw badInput('BAD_PRIOR', 'Each prior probability must lie strictly between 0 and 1.');
  }
  const effectVariance = (input.n ?? beatriceRequestDefaults.n) * input.sigmaSq;
  if (!(effectVariance > 0 && effectVariance < Infinity))
    throw badInput('BAD_OPTION', '--N and --sigma_sq must be positive and finite.');
  return new CausalModel(z, ld, shift, effectVariance, priors.map(logOdds));
}

function fit(ld: LdOperator, ldShift: number, input: BeatriceStatistics): BeatriceFit {
  const settings = withDefaults(beatriceOptionsDefaults, input);
  if (settings.neuralNetwork.length !== 3) {
    throw badInput('BAD_OPTION', `--neural_network needs three widths, but has ${settings.neuralNetwork.length}.`);
  }
  const [first, second, third] = settings.neuralNetwork;
  requireMemory({
    what: `A network of widths ${settings.neuralNetwork.join(', ')} on ${plural(ld.size, 'variant')}`,
    // Each channel has values before and after its rectifier, and a gradient, in single precision.
    kernelBytes: 4 * (3 * ld.size * (first + second + third) + 2 * second * (first + third)),
    remedy: 'narrow --neural_network, or fit a smaller region',
  });
  const model = modelOf(settings, ld, ldShift);
  const { proposals, ...training } = withKernelScope(() => train(model, settings));
  const family = new Family(model);
  for (const proposal of proposals) family.add(proposal);
  widen(family, model, settings.sparseConcrete);
  const keys = findKeys(family, settings);
  const shifted = `The LD is singular or nearly so, and was regularised by adding ${ldShift.toPrecision(3)} to its diagonal.`;
  return {
    ...training,
    pip: family.probabilitiesGiven([]),
    sets: findKeySets(keys, family, model, settings),
    configurations: family.size,
    ldShift,
    warnings: ldShift > 0 ? [shifted] : [],
  };
}

/** `beatrice` on the LD of a panel of this many people. Call it inside a kernel scope. */
export function beatriceOnPanel(ld: LdOperator, samples: number, input: BeatriceStatistics): BeatriceFit {
  // With no more people than variants, the least eigenvalue is known to be 0.
  if (ld.size >= samples) return fit(ld, LEAST_EIGENVALUE, input);
  const matrix = ldAmong(ld, [...Array(ld.size).keys()]);
  return fit(matrixLd(matrix), shiftFor(matrix), input);
}

/** Fine-maps a locus by a neural search over causal configurations (Ghosal, Schatz and Venkataraman 2024). */
export function beatrice(input: BeatriceInput): BeatriceFit {
  return withKernelScope(() => {
    const warnings: string[] = [];
    const ld = checkedLd(input.ld, input.z.length, warnings);
    const result = fit(matrixLd(ld), shiftFor(ld), input);
    return { ...result, warnings: [...warnings, ...result.warnings] };
  });
}
